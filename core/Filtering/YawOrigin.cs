using System.Runtime.CompilerServices;

namespace MfAttitude;

/// <summary>Until heading is first known, makes yaw count from the first sample, or the first after a gap.</summary>
internal sealed class YawOrigin(double maxStepSeconds)
{
    private Rotation _turn;
    private long? _latestNs;
    private bool _sawHeading;

    /// <summary>Call for every IMU sample. F is left as it is, being uniform about the vertical while yaw is relative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(long stampNs, bool headingKnown, ref Rotation mean, ref Mat3 covariance)
    {
        _sawHeading |= headingKnown;
        if (!_sawHeading)
        {
            Turn(stampNs, ref mean, ref covariance);
        }
    }

    private void Turn(long stampNs, ref Rotation mean, ref Mat3 covariance)
    {
        if (_latestNs is not { } latestNs || Timeline.Seconds(latestNs, stampNs) > maxStepSeconds)
        {
            _turn = Rotation.Exp(new(0, 0, -mean.ToRollPitchYaw().Z));
        }

        _latestNs = stampNs;
        Mat3 turn = _turn.ToMatrix();
        mean = _turn * mean;
        covariance = turn * covariance * turn.Transposed();
    }
}
