using System.Runtime.CompilerServices;

namespace MfAttitude;

internal enum ReadingKind
{
    RateAndForce,
    Rate,
    Field,

    /// <summary>No reading, but word that earlier ones were misread. Its source is a <see cref="MfAttitude.Misread"/>.</summary>
    Misread,
    Heading,
    Evidence,
    BodyVelocity,
    WorldVelocity,
    LevelVelocity,
}

/// <summary>
/// One input of a filter, packed. An IMU sample has its rate and its force in the first two vectors, and a field is the first.
/// </summary>
internal struct Reading
{
    public long StampNs;
    public ReadingKind Kind;
    public int Source;
    public Vec3 First;
    public Vec3 Second;
    public Vec3 Third;
    public Vec3 Fourth;

    /// <summary>In rad/s/√Hz: what this sample's rate has on top of the gyro's usual noise.</summary>
    public double RateNoiseDensity;

    public readonly bool IsImu => Kind <= ReadingKind.Rate;

    public readonly bool IsVelocity => Kind >= ReadingKind.BodyVelocity;

    /// <summary>Whether it comes from a source with errors of its own to learn.</summary>
    public readonly bool HasStates => IsVelocity || Kind == ReadingKind.Heading || (Kind == ReadingKind.Evidence && Fourth.X != 0);

    public readonly VelocityReading Velocity => new((VelocityFrame)(Kind - ReadingKind.BodyVelocity), First, Mat3.Symmetric(Third, Fourth), Second);

    public static Reading OfEvidence(long stampNs, int source, in Mat3 evidence, int revision = 0, double shiftSeconds = 0) => new()
    {
        StampNs = stampNs,
        Kind = ReadingKind.Evidence,
        Source = source,
        First = evidence.Row0,
        Second = evidence.Row1,
        Third = evidence.Row2,
        Fourth = new(revision, shiftSeconds, 0),
    };

    /// <summary>The yaw of an axis of the body, and its concentration.</summary>
    public static Reading OfHeading(long stampNs, int source, double yaw, double concentration, in Vec3 axisInBody) =>
        new() { StampNs = stampNs, Kind = ReadingKind.Heading, Source = source, First = axisInBody, Second = new(yaw, concentration, 0) };

    public readonly SourceReading ToSourceReading(Estimator belief) => Kind == ReadingKind.Heading
        ? new(HeadingEvidence(belief.Mean, belief.CovarianceInWorld), IsHeading: true)
        : new(new(First, Second, Third), Revision: (int)Fourth.X, ShiftSeconds: Fourth.Y);

    /// <summary>A heading's term of F, near a belief. An axis that points steeply has a yaw that depends on tilt, and so counts less.</summary>
    private readonly Mat3 HeadingEvidence(in Rotation mean, in Mat3 covariance)
    {
        Vec3 axis = mean * First;
        double level = axis.Horizontal.LengthSquared;
        double concentration = level / ((level / Second.Y) + ((1 - level) * (covariance.Row0.X + covariance.Row1.Y)));
        (double sin, double cos) = Math.SinCos(Second.X - Math.Atan2(axis.Y, axis.X));
        return Curvature.OfHeading(concentration * cos, concentration * sin) * mean.ToMatrix();
    }

    public static Reading OfVelocity(long stampNs, int source, in VelocityReading velocity) => new()
    {
        StampNs = stampNs,
        Kind = ReadingKind.BodyVelocity + (int)velocity.Frame,
        Source = source,
        First = velocity.Velocity,
        Second = velocity.LeverArm,
        Third = velocity.Covariance.DiagonalPart,
        Fourth = velocity.Covariance.OffDiagonalPart,
    };
}

/// <summary>Readings in stamp order, in a ring that grows until it holds the history. Positions count from the start of time.</summary>
internal sealed class ReadingLog
{
    private Reading[] _ring = new Reading[2048];

    public long Start { get; set; }

    public long End { get; private set; }

    public ref Reading this[long position]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _ring[position & (_ring.Length - 1)];
    }

    public void Clear() => Start = End = 0;

    /// <summary>The position after every reading that is stamped no later, but not before <paramref name="earliest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long PositionAfter(long stampNs, long earliest)
    {
        long position = End;
        while (position > earliest && this[position - 1].StampNs > stampNs)
        {
            position--;
        }

        return position;
    }

    /// <summary>Makes room at a position, for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Reading Insert(long position)
    {
        if (End - Start == _ring.Length)
        {
            Grow();
        }

        for (long later = End++; later > position; later--)
        {
            this[later] = this[later - 1];
        }

        return ref this[position];
    }

    private void Grow()
    {
        var larger = new Reading[2 * _ring.Length];
        for (long position = Start; position < End; position++)
        {
            larger[position & (larger.Length - 1)] = this[position];
        }

        _ring = larger;
    }
}
