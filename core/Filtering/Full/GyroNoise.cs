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
    private const double PerFineRoughness = 12;
    private const double PerCoarseRoughness = 0.3;
    private const double RoughnessMemorySeconds = 0.7;

    /// <summary>Real turning jolts the accelerometer too. A change of this many m/s² between updates halves the suspicion, down to a least share.</summary>
    private const double CorroboratingJolt = 0.3;
    private const double LeastSuspicion = 0.05;

    /// <summary>Motion takes this long to average out of the corrections. An attitude source does not feel it, and teaches this many times faster.</summary>
    private const double CorrectionMemorySeconds = 10;
    private const double SourceHaste = 8;

    /// <summary>How fast the log of the scale moves, per second and per unit of the log of the mismatch.</summary>
    private const double FallRate = 0.008;
    private const double RiseRate = 0.25;

    private const double MostScale = 8;

    private double _scale;
    private double _atRest;
    private Vec3 _lastRate;
    private Vec3 _lastChange;
    private Vec3 _lastForce;
    private double _jolt;
    private int _updates;
    private double _fine;
    private double _coarse;
    private double _roughnessAtRest;
    private double _suspected;
    private Vec3 _corrections;
    private double _expected;
    private double _expectedOfSuspicion;

    public static GyroNoise Initial => new() { _scale = 1, _atRest = LeastDensity * LeastDensity, Hidden = LeastDensity * LeastDensity };

    /// <summary>The part that only disagreement has shown, in rad²/s.</summary>
    public double Hidden { readonly get; private set; }

    /// <summary>In rad²/s.</summary>
    public readonly double DensitySquared => _atRest + Hidden + (_scale * _suspected);

    private readonly double Roughness => Math.Min(PerFineRoughness * _fine, PerCoarseRoughness * _coarse);

    /// <summary>A steady reading hides no noise, and the roughness that its own noise explains is no cause for suspicion.</summary>
    public void MeasureAtRest(double densitySquared)
    {
        _atRest += (_roughnessAtRest == 0 ? 1 : 0.3) * (Math.Max(densitySquared, LeastDensity * LeastDensity) - _atRest);
        Hidden = Math.Min(Hidden, Math.Max(0.7 * Hidden, _atRest));
        _roughnessAtRest = _roughnessAtRest == 0 ? Roughness : Math.Min(Roughness, 1.1 * _roughnessAtRest);
    }

    public void AddCorrection(in Vec3 turn, double expectedSquare) => (_corrections, _expected) = (_corrections + turn, _expected + Math.Max(expectedSquare, 0));

    public void ForgetCorrections() => (_corrections, _expected, _expectedOfSuspicion) = (Vec3.Zero, 0, 0);

    public void Update(in RawSums raw, bool hasAttitudeSource)
    {
        Vec3 rate = raw.Rate / raw.Seconds, change = rate - _lastRate;
        Vec3 force = raw.ForceSeconds > 0 ? raw.Force / raw.ForceSeconds : _lastForce;
        double share = Smoothing.Share(raw.Seconds, RoughnessMemorySeconds);
        if (_updates >= 2)
        {
            _fine += share * (Math.Sqrt(raw.Kinks / raw.Seconds) - _fine);
            _jolt += share * ((force - _lastForce).Length - _jolt);
            _coarse += share * ((change - _lastChange).Length - _coarse);
        }

        (_lastRate, _lastChange, _lastForce, _updates) = (rate, change, force, Math.Min(_updates + 1, 2));
        double unexplained = (Roughness * Roughness) - (2 * _roughnessAtRest * _roughnessAtRest);
        double suspicion = Math.Max(1 / (1 + (_jolt * _jolt / (CorroboratingJolt * CorroboratingJolt))), LeastSuspicion);
        _suspected = suspicion * suspicion * Math.Clamp(unexplained, 0, MostSuspectedDensity * MostSuspectedDensity);
        Rescale(Math.Min(raw.Seconds, 0.5), hasAttitudeSource ? SourceHaste : 1);
    }

    private void Rescale(double seconds, double haste)
    {
        double keep = 1 - Smoothing.Share(haste * seconds, CorrectionMemorySeconds), adjustable = Hidden + (_scale * _suspected);
        _corrections = keep * _corrections;
        _expected *= keep * keep;
        _expectedOfSuspicion = (keep * keep * _expectedOfSuspicion) + (2 * adjustable * seconds);
        if (_expected > 1e-30)
        {
            // Small corrections clear the gyro only as far as its noise was what made them expected.
            double mismatch = Math.Log(Math.Clamp(_corrections.LengthSquared / _expected, 1e-3, 1e3));
            double rate = mismatch > 0 ? RiseRate : -FallRate * Math.Min(1, _expectedOfSuspicion / _expected);
            double factor = 1 + Math.Clamp(rate * mismatch * mismatch * haste * seconds, -0.5, 1);
            double hiddenShare = Hidden / adjustable;
            _scale = Math.Clamp(_scale * (1 + ((factor - 1) * (1 - hiddenShare))), 1e-2, MostScale);
            Hidden = Math.Clamp(Hidden * (1 + ((factor - 1) * (factor > 1 && _scale == MostScale ? 1 : hiddenShare))), 1e-2 * LeastDensity * LeastDensity, 0.1);

            // A rise uses up its evidence, or one surprise would go on raising the noise for as long as it is remembered.
            _expected *= Math.Max(factor, 1);
        }
    }
}
