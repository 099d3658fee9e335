using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Turns GNSS fixes into the mean velocity between two of them, stamped halfway. No two spans overlap.</summary>
internal sealed class SuccessiveFixes
{
    /// <summary>A shorter span magnifies noise and the jitter of stamps, and a longer one cuts corners.</summary>
    private const double ShortestSeconds = 0.35;
    public const double LongestSeconds = 2.5;
    private const double LongestRepeatSeconds = 1.1;

    // Most of a fix's error changes only over minutes, and so cancels. The rest is new in each fix, and is measured.
    private const double ErrorLifetimeSeconds = 100;
    private const int SpansAveraged = 10;
    private const double UnknownErrorMetres = 2;

    /// <summary>In m²: degrees that went through single precision come in steps of up to 0.4 m of latitude.</summary>
    private const double RoundedVariance = 0.1;

    // WGS 84.
    private const double EquatorRadiusMetres = 6_378_137;
    private const double EccentricitySquared = 6.694_379_99e-3;

    private Fix? _earlier;
    private Fix _latest;
    private Vec3? _lastVelocity;
    private Vec3? _lastChange;
    private int _spansMeasured;
    private int _restarts;
    private Vec3 _freshVariance;

    /// <summary>The time between the last two fixes.</summary>
    public double PauseSeconds { get; private set; }

    /// <summary>Whether several spans in a row have had to start again.</summary>
    public bool IsBarren => _restarts > 2;

    /// <summary>Some drivers say that they have no fix only by sending zeros or NaN.</summary>
    public static bool HasFix(NavSatFix message) =>
        message.Status.Status != NavSatStatus.NoFix
        && Math.Abs(message.Latitude) <= 90
        && Math.Abs(message.Longitude) <= 360
        && (message.Latitude != 0 || message.Longitude != 0);

    public void Forget() => _earlier = null;

    /// <summary>Null until a fix ends a span.</summary>
    public SentVelocity? Add(NavSatFix message, long stampNs)
    {
        Vec3 stated = new(Stated(message, 0), Stated(message, 1), Stated(message, 2));
        var fix = new Fix(stampNs, message.Status.Status, message.Latitude, message.Longitude, message.Altitude, stated);
        double seconds = 1e-9 * (stampNs - _earlier.GetValueOrDefault().StampNs);

        // A driver may send one fix on until the next. A receiver that holds its place at a standstill does so for longer.
        bool isRepeat = fix with { StampNs = _latest.StampNs } == _latest && Math.Abs(1e-9 * (stampNs - _latest.StampNs)) < LongestRepeatSeconds;
        PauseSeconds = isRepeat || _latest == default ? PauseSeconds : 1e-9 * (stampNs - _latest.StampNs);
        _latest = isRepeat ? _latest : fix;
        if (_earlier is not { } earlier || seconds is < 0 or > LongestSeconds || (earlier.Status != fix.Status && seconds > LongestRepeatSeconds))
        {
            _restarts = _earlier is null ? 0 : _restarts + 1;
            (_earlier, _lastVelocity, _lastChange) = (fix, null, null);
            return null;
        }

        // The position jumps when the kind of fix changes. A status that flickers soon comes back.
        if (seconds < ShortestSeconds || isRepeat || earlier.Status != fix.Status)
        {
            return null;
        }

        (_earlier, _restarts) = (fix, 0);
        Vec3 velocity = EnuBetween(earlier, fix) / seconds;
        MeasureFreshError(velocity, seconds, stated);
        bool isRounded = (float)fix.Latitude == fix.Latitude && (float)earlier.Latitude == earlier.Latitude;
        Mat3 covariance = Mat3.Diagonal(Variance(0), Variance(1), Variance(2));
        long halfwayNs = earlier.StampNs + ((stampNs - earlier.StampNs) / 2);
        return new(halfwayNs, velocity, covariance, IsInBody: false, message.Header.FrameId, "") { MeanOverSeconds = seconds };

        double Variance(int axis)
        {
            double fresh = Math.Max(_spansMeasured > 0 ? _freshVariance[axis] : stated[axis], isRounded ? RoundedVariance : 0);

            // An error that has grown or shrunk, as from RTK fixed to float, has changed by at least that much.
            double step = Math.Sqrt(stated[axis]) - Math.Sqrt(earlier.Variances[axis]);
            double changed = (stated[axis] * seconds / ErrorLifetimeSeconds) + fresh + (step * step);
            return stated[axis] < VelocityNoise.LeftOut ? 2 * changed / (seconds * seconds) : VelocityNoise.LeftOut;
        }
    }

    private static double Stated(NavSatFix message, int axis) =>
        message.PositionCovariance[4 * axis] is > 0 and double variance ? variance : UnknownErrorMetres * UnknownErrorMetres;

    /// <summary>In metres, by the ellipsoid's two radii of curvature. Without an altitude the climb is exactly 0.</summary>
    private static Vec3 EnuBetween(in Fix from, in Fix to)
    {
        double climb = to.Altitude - from.Altitude;
        double altitude = double.IsFinite(climb) ? to.Altitude : 0;
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians((from.Latitude + to.Latitude) / 2));
        double flattened = 1 - (EccentricitySquared * sin * sin);
        double eastRadius = EquatorRadiusMetres / Math.Sqrt(flattened);
        double northRadius = eastRadius * (1 - EccentricitySquared) / flattened;
        return new(
            (eastRadius + altitude) * cos * double.DegreesToRadians(Math.IEEERemainder(to.Longitude - from.Longitude, 360)),
            (northRadius + altitude) * double.DegreesToRadians(to.Latitude - from.Latitude),
            double.IsFinite(climb) ? climb : 0);
    }

    /// <summary>The third difference of four fixes holds little of a vehicle's motion, and 20 times the variance of each.</summary>
    private void MeasureFreshError(in Vec3 velocity, double seconds, in Vec3 stated)
    {
        Vec3? change = velocity - _lastVelocity;
        if (seconds * (change - _lastChange) is { IsFinite: true } third)
        {
            // One leap must not count for minutes.
            double most = 100 * Math.Min(Math.Max(stated.X, stated.Z), VelocityNoise.LeftOut);
            double horizontal = Math.Min(((third.X * third.X) + (third.Y * third.Y)) / 40, most);
            double vertical = Math.Min(third.Z * third.Z / 20, most);
            _spansMeasured = Math.Min(_spansMeasured + 1, SpansAveraged);
            _freshVariance += (new Vec3(horizontal, horizontal, vertical) - _freshVariance) / _spansMeasured;
        }

        _lastVelocity = velocity;
        _lastChange = change;
    }

    private readonly record struct Fix(long StampNs, sbyte Status, double Latitude, double Longitude, double Altitude, Vec3 Variances);
}
