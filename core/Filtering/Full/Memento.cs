namespace MfAttitude.Full;

/// <summary>Remembers the calibration of a second or two ago, so that what x learnt from a wrong attitude can be undone.</summary>
internal struct Memento
{
    /// <summary>A second rescue this soon suggests that the bias itself is wrong, unless it is by more radians than a bias would have drifted.</summary>
    private const double RelapseSeconds = 20;
    private const double LargestDrift = 1;

    /// <summary>Early on, the bias is learnt too fast for a second's memory to undo.</summary>
    private const double YoungSeconds = 10;

    private StateVector _first;
    private StateVector _older;
    private StateVector _newer;
    private double _startedAt;
    private double _keptAt;
    private double _undoneAt;

    public int Relapses { readonly get; private set; }

    public static Memento Of(in StateVector x, double now) => new() { _first = x, _startedAt = now, _older = x, _newer = x, _undoneAt = double.NegativeInfinity };

    public void Keep(in StateVector x, double now)
    {
        if (now - _keptAt > 1)
        {
            (_older, _newer, _keptAt) = (_newer, x, now);
        }
    }

    public void Undo(ref ConditionalGaussian x, double now, double errorAngle)
    {
        ((ReadOnlySpan<double>)_older)[..X.Velocity].CopyTo(x.Mean);
        (x.Mean[X.Drag], x.Mean[X.Gravity], _newer) = (_older[X.Drag], _older[X.Gravity], _older);
        bool isRelapse = now - _undoneAt < RelapseSeconds && errorAngle < LargestDrift;
        Relapses = isRelapse ? Relapses + 1 : 0;
        GyroModel.Doubt(ref x, isRelapse ? 1 : 0.1);
        DoubtBySize(ref x, X.GyroScale, 9);
        DoubtBySize(ref x, X.AccelBias, 3);
        DoubtBySize(ref x, X.Drag, 1);
        DoubtBySize(ref x, X.Gravity, 1);
        if (now - _startedAt < YoungSeconds)
        {
            DoubtBySize(ref x, X.GyroBias, 3);
        }

        FieldModel.Doubt(ref x);
        _undoneAt = now;
    }

    /// <summary>Keeps an estimate, but allows that all of it was learnt from the fault.</summary>
    private readonly void DoubtBySize(ref ConditionalGaussian x, int index, int count)
    {
        for (int i = index; i < index + count; i++)
        {
            x.AddNoise(i, 1, Math.Pow(x.Mean[i] - _first[i], 2));
        }
    }
}
