using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Turns GNSS fixes into the mean velocity between two of them, stamped halfway. No two spans overlap.</summary>
internal sealed class SuccessiveFixes
{
    /// <summary>A shorter span magnifies noise and the jitter of stamps, and a longer one cuts corners.</summary>
    private const double ShortestSeconds = 0.35;
    private const double LongestSeconds = 2.5;

    // Most of a fix's error changes only over minutes, and so cancels. The rest is new in each fix, and is measured.
    private const double ErrorLifetimeSeconds = 100;
    private const int SpansAveraged = 10;
    private const double UnknownErrorMetres = 2;

    // WGS 84.
    private const double EquatorRadiusMetres = 6_378_137;
    private const double EccentricitySquared = 6.694_379_99e-3;

    private Fix? _earlier;
    private Vec3? _lastVelocity;
    private Vec3? _lastChange;
    private int _spansMeasured;
    private Vec3 _freshVariance;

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
        var fix = new Fix(stampNs, message.Status.Status, message.Latitude, message.Longitude, message.Altitude);
        double seconds = 1e-9 * (stampNs - _earlier.GetValueOrDefault().StampNs);

        // The position jumps when the kind of fix changes.
        if (_earlier is not { } earlier || earlier.Status != fix.Status || seconds is < 0 or > LongestSeconds)
        {
            _earlier = fix;
            _lastVelocity = _lastChange = null;
            return null;
        }

        if (seconds < ShortestSeconds)
        {
            return null;
        }

        _earlier = fix;
        Vec3 velocity = EnuBetween(earlier, fix) / seconds;
        Vec3 stated = new(Stated(message, 0), Stated(message, 1), Stated(message, 2));
        MeasureFreshError(velocity, seconds, stated);
        Mat3 covariance = Mat3.Diagonal(Variance(0), Variance(1), Variance(2));
        long halfwayNs = earlier.StampNs + ((stampNs - earlier.StampNs) / 2);
        return new(halfwayNs, velocity, covariance, IsInBody: false, message.Header.FrameId, "");

        double Variance(int axis)
        {
            double fresh = _spansMeasured > 0 ? _freshVariance[axis] : stated[axis];
            double changed = (stated[axis] * seconds / ErrorLifetimeSeconds) + fresh;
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

    private readonly record struct Fix(long StampNs, sbyte Status, double Latitude, double Longitude, double Altitude);
}
