namespace MfAttitude.Full;

/// <summary>The ways in which the filter gives up a belief.</summary>
internal sealed partial class FullEstimator
{
    /// <summary>After more rescues in quick succession than this, or once x is beyond any real sensor, nothing learnt is worth keeping.</summary>
    private const int MostRelapses = 2;

    /// <summary>In radians: beyond this deviation of an angle lost by clipping, the attitude is not worth keeping.</summary>
    private const double LargestLostAngle = 0.3;

    public override void Coast(double seconds)
    {
        Propagate();
        _state.Gyro.Age(ref Gaussian, seconds);
        StartOver(Propagation.Step(_options.Propagator, Attitude.Honest, Rotation.Identity, Math.Min(Math.Pow(UnseenRate * seconds, 2), 100) * Mat3.Identity));
        _state.UpdatedAt = double.NegativeInfinity;
        Publish();
    }

    private void LoseAngle()
    {
        Strapdown.Imu.UnseenVariance += Strapdown.LostAngle * Strapdown.LostAngle;
        if (Strapdown.LostAngle > LargestLostAngle)
        {
            _state.Memento.Undo(ref Gaussian, _state.Now, Math.PI);
            Coast(Math.PI / UnseenRate);
        }

        Strapdown.LostAngle = 0;
    }

    /// <summary>Abandons the attitude for an "up", given in the mean's world axes.</summary>
    private void Relevel(in Vec3 up, double errorAngle)
    {
        _state.Memento.Undo(ref Gaussian, _state.Now, errorAngle);
        StartOver(Belief.Of(RoughTilt * Mat3.Outer(Vec3.UnitZ, Attitude.Mean.Inverse() * up)));
        _state.Belief.PinHeading();
    }

    private void ReviewWhatWasLearnt()
    {
        if (!X.IsPlausible(Gaussian.Mean, _options.InitialCalibration) || _state.Memento.Relapses > MostRelapses)
        {
            int jumps = _state.Jumps;
            Reset(Mat3.Zero, _state.Strapdown.Mean, _state.Now);
            _state.Jumps = jumps + 1;
        }

        if (_state.Watch.Agrees)
        {
            _state.Memento.Keep(Gaussian.Mean, _state.Now);
        }
    }

    /// <summary>Jumps to another attitude, and drops all that was gathered in the axes of the old one.</summary>
    private void StartOver(in Belief belief)
    {
        _state.Belief.Replace(belief);
        _state.Jumps++;
        (Strapdown.Raw, Strapdown.Field, _state.Impulse, _state.HeadingMeasuredAt) = (default, default, Vec3.Zero, double.NegativeInfinity);
        _sources.Restart();
        _state.Compass.DoubtDip();
        ForgetMotion();
    }

    private void ForgetMotion()
    {
        _state.Translation.Restart(ref Gaussian, _options.MotionModel);
        _state.Watch.Restart();
        _state.Compass.Restart();
        _state.Gyro.Noise.ForgetCorrections();
        Strapdown.Align(Attitude.Mean, Gaussian.Mean);
    }
}
