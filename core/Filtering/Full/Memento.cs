namespace MfAttitude.Full;

/// <summary>Remembers the calibration of a second or two ago, so that what x learnt from a wrong attitude can be undone.</summary>
internal struct Memento
{
    /// <summary>A second rescue this soon suggests that the bias itself is wrong, unless it is by more radians than a bias would have drifted.</summary>
    private const double RelapseSeconds = 20;
    private const double LargestDrift = 1;

    private StateVector _older;
    private StateVector _newer;
    private double _keptAt;
    private double _undoneAt;

    public int Relapses { readonly get; private set; }

    public static Memento Of(in StateVector x) => new() { _older = x, _newer = x, _undoneAt = double.NegativeInfinity };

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
        FieldModel.Doubt(ref x);
        _undoneAt = now;
    }
}
