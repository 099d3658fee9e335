namespace MfAttitude.Diagnosis;

/// <summary>Which of a reading's axes is a frame's x, y and z: 1, 2 or 3, and negative for a reversed one.</summary>
internal readonly record struct Axes(int X, int Y, int Z)
{
    public const int Count = 48;

    public static Axes Identity => new(1, 2, 3);

    /// <summary>Every choice, each at its <see cref="Index"/>.</summary>
    public static Axes[] All { get; } = Enumerate();

    public int Index =>
        (16 * (Math.Abs(X) - 1)) + (Math.Abs(Y) > Math.Abs(Z) ? 8 : 0) + (X < 0 ? 4 : 0) + (Y < 0 ? 2 : 0) + (Z < 0 ? 1 : 0);

    public bool IsRightHanded => Unit(X).Cross(Unit(Y)) == Unit(Z);

    /// <summary>How many axes are not taken as they come.</summary>
    public int Changes => (X == 1 ? 0 : 1) + (Y == 2 ? 0 : 1) + (Z == 3 ? 0 : 1);

    public int this[int axis] => axis switch { 0 => X, 1 => Y, _ => Z };

    public static Vec3 operator *(Axes axes, in Vec3 v) =>
        axes == Identity ? v : new(Pick(v, axes.X), Pick(v, axes.Y), Pick(v, axes.Z));

    /// <summary>The choice <paramref name="b"/>, then <paramref name="a"/>, as with matrices.</summary>
    public static Axes operator *(Axes a, Axes b) => Nearest(a.ToMatrix() * b.ToMatrix());

    public static Axes operator -(Axes axes) => new(-axes.X, -axes.Y, -axes.Z);

    /// <summary>Reads such text as "y,x,-z"; null if it does not name each axis once.</summary>
    public static Axes? Parse(string text)
    {
        string plain = text.Replace(" ", "").Replace("+", "").Replace('−', '-');
        int index = Array.FindIndex(All, axes => plain.Equals(axes.ToString(), StringComparison.OrdinalIgnoreCase));
        return index < 0 ? null : All[index];
    }

    /// <summary>The choice whose matrix is most like this one.</summary>
    public static Axes Nearest(Mat3 matrix) => All.MaxBy(axes => axes.ToMatrix().Dot(matrix));

    /// <summary>
    /// How a sensor that needs these axes seems to turn, by a gyro that needs <paramref name="gyro"/>.
    /// A rate is an axial vector, so a mirror also reverses it. That is why no turn tells these axes from their opposite.
    /// </summary>
    public Axes TurnFrom(Axes gyro)
    {
        Vec3 turn = ToMatrix().TransposeTimes(new(gyro.X, gyro.Y, gyro.Z));
        var axes = new Axes((int)turn.X, (int)turn.Y, (int)turn.Z);
        return IsRightHanded ? axes : -axes;
    }

    public Mat3 ToMatrix() => new(Unit(X), Unit(Y), Unit(Z));

    public override string ToString() => $"{Name(X)},{Name(Y)},{Name(Z)}";

    private static double Pick(in Vec3 v, int axis) => axis > 0 ? v[axis - 1] : -v[-axis - 1];

    private static Vec3 Unit(int axis) =>
        Math.Sign(axis) * (Math.Abs(axis) switch { 1 => Vec3.UnitX, 2 => Vec3.UnitY, _ => Vec3.UnitZ });

    private static string Name(int axis) => $"{(axis < 0 ? "-" : "")}{"xyz"[Math.Abs(axis) - 1]}";

    private static Axes[] Enumerate()
    {
        var all = new Axes[Count];
        ReadOnlySpan<Axes> orders = [new(1, 2, 3), new(1, 3, 2), new(2, 1, 3), new(2, 3, 1), new(3, 1, 2), new(3, 2, 1)];
        for (int index = 0; index < Count; index++)
        {
            (int x, int y, int z) = orders[index / 8];
            all[index] = new((index & 4) == 0 ? x : -x, (index & 2) == 0 ? y : -y, (index & 1) == 0 ? z : -z);
        }

        return all;
    }
}
