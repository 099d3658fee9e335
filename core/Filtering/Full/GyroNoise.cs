namespace MfAttitude.Full;

/// <summary>
/// Learns how fast the integrated gyro wanders. At rest that is measured. In motion, a gyro is suspected as far as it reads
/// roughly; and since the other sensors' corrections add up to the wandering, the suspicion is scaled until their sum is as expected.
/// </summary>
internal struct GyroNoise
{
    /// <summary>In rad/s/√Hz: no gyro is taken to be better than this, or suspected at first of being worse than that.</summary>
    private const double LeastDensity = 1e-4;
    private const double MostSuspectedDensity = 0.04;

    /// <summary>Noise suspected per unit of roughness, from sample to sample and from update to update. Vibration raises only the first, and smooth motion only the second.</summary>
    private const double PerFineRoughness = 8;
    private const double PerCoarseRoughness = 0.25;
    private const double RoughnessMemorySeconds = 0.7;

    /// <summary>The motion models are cautious, so a right noise gives only this share of the expected corrections.</summary>
    private const double AimedShare = 0.3;
    private const double CorrectionMemorySeconds = 10;

    /// <summary>How fast the log of the scale moves, per second and per unit of the log of the mismatch.</summary>
    private const double FallRate = 0.01;
    private const double RiseRate = 0.1;

    private double _scale;
    private double _atRest;
    private Vec3 _lastRate;
    private Vec3 _lastChange;
    private int _updates;
    private double _fine;
    private double _coarse;
    private double _roughnessAtRest;
    private double _suspected;
    private Vec3 _corrections;
    private double _expected;
    private double _expectedOfSuspicion;

    public static GyroNoise Initial => new() { _scale = 1, _atRest = LeastDensity * LeastDensity };

    /// <summary>In rad²/s.</summary>
    public readonly double DensitySquared => _atRest + (_scale * _suspected);

    private readonly double Roughness => Math.Min(PerFineRoughness * _fine, PerCoarseRoughness * _coarse);

    /// <summary>The roughness that the noise at rest explains is no cause for suspicion.</summary>
    public void MeasureAtRest(double densitySquared)
    {
        _atRest += 0.3 * (Math.Max(densitySquared, LeastDensity * LeastDensity) - _atRest);
        _roughnessAtRest = _roughnessAtRest == 0 ? Roughness : Math.Min(Roughness, 1.1 * _roughnessAtRest);
    }

    public void AddCorrection(in Vec3 turn, double expectedSquare) => (_corrections, _expected) = (_corrections + turn, _expected + Math.Max(expectedSquare, 0));

    public void ForgetCorrections() => (_corrections, _expected, _expectedOfSuspicion) = (Vec3.Zero, 0, 0);

    public void Update(in GyroSums gyro)
    {
        Vec3 rate = gyro.Readings / gyro.Seconds, change = rate - _lastRate;
        double share = Smoothing.Share(gyro.Seconds, RoughnessMemorySeconds);
        if (_updates >= 2)
        {
            _fine += share * (Math.Sqrt(gyro.Kinks / gyro.Seconds) - _fine);
            _coarse += share * ((change - _lastChange).Length - _coarse);
        }

        (_lastRate, _lastChange, _updates) = (rate, change, Math.Min(_updates + 1, 2));
        double unexplained = (Roughness * Roughness) - (2 * _roughnessAtRest * _roughnessAtRest);
        _suspected = Math.Clamp(unexplained, LeastDensity * LeastDensity, MostSuspectedDensity * MostSuspectedDensity);
        Rescale(Math.Min(gyro.Seconds, 0.5));
    }

    private void Rescale(double seconds)
    {
        double keep = 1 - Smoothing.Share(seconds, CorrectionMemorySeconds);
        _corrections = keep * _corrections;
        _expected *= keep * keep;
        _expectedOfSuspicion = (keep * keep * _expectedOfSuspicion) + (2 * _scale * _suspected * seconds);
        if (_expected > 1e-30)
        {
            // Small corrections clear the gyro only as far as its noise was what made them expected.
            double mismatch = Math.Log(Math.Clamp(_corrections.LengthSquared / (AimedShare * _expected), 1e-3, 1e3));
            double rate = mismatch > 0 ? RiseRate : -FallRate * Math.Min(1, _expectedOfSuspicion / _expected);
            _scale = Math.Clamp(_scale * (1 + Math.Clamp(rate * mismatch * mismatch * seconds, -0.5, 1)), 1e-3, 1e4);
        }
    }
}
