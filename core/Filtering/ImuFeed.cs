using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>Gives a filter the samples of a 9-axis IMU as drivers have them, with a slow magnetometer's value repeated.</summary>
internal sealed class ImuFeed(AttitudeFilter filter)
{
    /// <summary>The slowest magnetometer's period. Beyond it, a sensor that is at rest may truly read the same again.</summary>
    private const double LongestRepeatSeconds = 1.1;
    private const double RestingRate = 0.05;

    private long? _latestNs;
    private Vec3 _field;
    private Vec3 _turnSinceChange;
    private double _secondsSinceChange;

    public AttitudeFilter Filter => filter;

    /// <summary>The full filter's <see cref="AttitudeFilter.HeadingKnown"/>, without computing its covariance again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool ShowsHeading(in Mat3 covariance) => covariance.Row2.Z < Curvature.LooseHeading;

    /// <exception cref="ArgumentException">A reading is out of range, or the stamp is before the last one.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddImu(long stampNs, in Vec3 rate, in Vec3? specificForce)
    {
        if (stampNs < _latestNs)
        {
            throw new ArgumentException("The time must not go back.");
        }

        filter.AddImu(stampNs, rate, specificForce);
        double seconds = Timeline.Seconds(_latestNs ?? stampNs, stampNs);
        _turnSinceChange += seconds * rate;
        _secondsSinceChange += seconds;
        _latestNs = stampNs;
    }

    /// <summary>Each reading counts once, and three NaNs are none.</summary>
    /// <exception cref="ArgumentException">The field is zero, or otherwise not finite.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Admission AddField(long stampNs, in Vec3 field)
    {
        bool isNew = field != _field || field == default;
        if (isNew ? double.IsNaN(field.X) && double.IsNaN(field.Y) && double.IsNaN(field.Z) : !MayReadTheSame())
        {
            return Admission.Accepted;
        }

        Admission admission = filter.AddMagneticField(stampNs, field);
        if (isNew)
        {
            (_field, _turnSinceChange, _secondsSinceChange) = (field, default, 0);
        }

        return admission;
    }

    private bool MayReadTheSame() => _secondsSinceChange > LongestRepeatSeconds
        && _turnSinceChange.Cross(_field.Normalized()).Length <= RestingRate * _secondsSinceChange;
}
