using static MfAttitude.Full.SensorModel;

namespace MfAttitude.Full;

/// <summary>
/// Learns how fast the integrated gyro wanders. White noise is measured at rest. In motion, a gyro is suspected as far as it reads
/// roughly while the accelerometer feels no jolts. What remains shows in the other sensors' corrections, which add up to the wandering.
/// </summary>
internal struct GyroNoise
{
    /// <summary>In rad/s/√Hz: no gyro is taken to be better than this, or suspected of being worse than that.</summary>
    private const double LeastDensity = 0.0002;
    private const double MostSuspected = 0.03;

    /// <summary>By this factor the variance that one rest measures may exceed another's by chance.</summary>
    private const double RestScatter = 3;

    /// <summary>
    /// The density suspected per unit of roughness, from sample to sample and from update to update.
    /// The lesser counts, since vibration raises only the first, and smooth motion only the second.
    /// </summary>
    private const double PerFineRoughness = 10;
    private const double PerCoarseRoughness = 0.3;

    /// <summary>Real turning jolts the accelerometer too. A change of this many m/s² between updates halves the fault.</summary>
    private const double CorroboratingJolt = 1;

    /// <summary>
    /// How fast per second an excess of corrections changes the noise, and how many times faster still with a source.
    /// </summary>
    private const double LearningRate = 0.03;
    private const double SourceSpeedUp = 4;

    private Vec3 _lastRate;
    private Vec3 _lastChange;
    private Vec3 _lastForce;
    private int _updates;
    private double _fine;
    private double _coarse;
    private double _jolt;
    private double _whiteBound;
    private double _leastWhiteBound;
    private double? _quietestWhite;
    private double _suspected;
    private Vec3 _corrections;
    private double _expected;

    public static GyroNoise Initial => new() { White = LeastDensity * LeastDensity };

    /// <summary>In rad²/s: the part that a rest has shown, and the part that only disagreement has.</summary>
    public double White { readonly get; private set; }

    public double Hidden { readonly get; private set; }

    /// <summary>The noise of a single reading. Before a rest, the smoothest readings so far bound it.</summary>
    public readonly double OfOneReading => Math.Max(White, _leastWhiteBound);

    /// <summary>In rad²/s: the part that rough readings suggest.</summary>
    public readonly double Suspected => _suspected;

    /// <summary>A rest with the motors idling is far noisier than the quietest, and must not pass that off as the gyro's own noise.</summary>
    private readonly double OwnWhite => Math.Min(White, RestScatter * (_quietestWhite ?? White));

    public readonly double DensitySquared => White + Hidden + _suspected;

    public void MeasureAtRest(double densitySquared)
    {
        White = Math.Max((0.25 * White) + (0.75 * densitySquared), LeastDensity * LeastDensity);
        _quietestWhite = Math.Min(White, _quietestWhite ?? White);
    }

    /// <summary>Takes a span's mean force, before its rates.</summary>
    public void NoteForce(in Vec3 force, double seconds)
    {
        _jolt += _updates > 1 ? Share(seconds, RecentSeconds) * ((force - _lastForce).Length - _jolt) : 0;
        _lastForce = force;
    }

    public void NoteReadings(in Vec3 rate, double kinks, double seconds)
    {
        Vec3 change = rate - _lastRate;
        if (++_updates > 2)
        {
            // White noise alone gives kinks of 18 times its squared density, and second differences of that over the time.
            double share = Share(seconds, RecentSeconds);
            _fine += share * (Math.Sqrt(Math.Max((kinks / seconds) - (60 * OwnWhite), 0)) - _fine);
            _coarse += share * (((change - _lastChange).Length * Math.Sqrt(10 * seconds)) - _coarse);
            _whiteBound += (_updates == 3 ? 1 : share) * ((kinks / (18 * seconds)) - _whiteBound);
            _leastWhiteBound = _updates == 3 ? _whiteBound : Math.Min(_leastWhiteBound, _whiteBound);
            _updates = 3;
        }

        _lastRate = rate;
        _lastChange = change;
        double roughness = Math.Min(Math.Min(PerFineRoughness * _fine, PerCoarseRoughness * _coarse), MostSuspected);
        _suspected = Square(roughness / (1 + Square(_jolt / CorroboratingJolt)));
    }

    /// <summary>Takes a correction, the square of tilt that the belief expected of it, and how far a source was behind it.</summary>
    public void NoteCorrection(in Mat3 correction, double expectedSquare, double seconds, double sourceShare)
    {
        seconds = Math.Min(seconds, 0.2) * (1 + (sourceShare * SourceSpeedUp));
        double keep = 1 - Share(seconds, RecentSeconds);
        _corrections = correction * ((keep * _corrections) + correction.Row2.Cross(Vec3.UnitZ));
        _expected = (keep * keep * _expected) + Math.Max(expectedSquare, 0);
        double excess = Math.Min((_corrections.LengthSquared / (_expected + Belief.LeastVariance)) - 1, 5);
        Hidden = Math.Clamp(Hidden + ((Hidden + White + _suspected) * LearningRate * seconds * excess), 0, 0.1);
    }

    public void ForgetCorrections()
    {
        _corrections = Vec3.Zero;
        _expected = 0;
    }
}
