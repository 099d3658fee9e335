namespace MfAttitude.Full;

/// <summary>
/// The whole belief: R is matrix Fisher, and x given R is Gaussian. This keeps the two halves in step.
/// They are coupled only while R is concentrated; otherwise R follows the paper's filter alone.
/// </summary>
internal struct JointBelief
{
    public FisherAttitude Attitude;
    public ConditionalGaussian X;

    public void Propagate(Propagator propagator, in ImuSums imu, in Rotation newMean, in Mat3 noise)
    {
        // Uncoupled, the unknown bias can only count as noise, with a memory of a second.
        bool coupled = Attitude.IsConcentrated;
        Mat3 growth = coupled
            ? X.Drift(Attitude.Covariance, imu.Axes, imu.Turn / imu.Seconds, noise)
            : noise + (imu.Seconds * GyroModel.BiasVariance(X) * Mat3.Identity);
        Attitude.Propagate(propagator, newMean, growth);
        if (coupled && !Attitude.IsConcentrated)
        {
            Decouple();
        }
    }

    /// <summary>F gains evidence·mean, and x follows the mean. Returns the mean's turn about world axes.</summary>
    public Rotation Correct(in Mat3 evidence)
    {
        (Rotation before, bool coupled) = (Attitude.Mean, Attitude.IsConcentrated);
        Attitude.Add(evidence);
        Rotation turn = (Attitude.Mean * before.Inverse()).SignedLike(Rotation.Identity);
        if (coupled)
        {
            X.Recentre(2 * turn.Imaginary);
        }

        if (coupled && !Attitude.IsConcentrated)
        {
            Decouple();
        }

        return turn;
    }

    /// <summary>Takes heading as a choice of axes, turned by an angle about the vertical.</summary>
    public void PinHeading(double yaw = 0)
    {
        Decouple();
        Attitude.Pin(yaw);
        X.HeadingIsPinned = true;
    }

    /// <summary>Believes an attitude that owes nothing to x.</summary>
    public void Replace(in Belief belief)
    {
        Decouple();
        Attitude = FisherAttitude.Of(belief, Attitude.Mean);
        X.HeadingIsPinned = false;
    }

    private void Decouple() => X.Decouple(Attitude.Covariance);
}
