namespace MfAttitude.Full;

/// <summary>One whole filter: a belief, and the models that act on it.</summary>
internal sealed class Hypothesis
{
    /// <summary>What was learnt of the sensors counts as proved once the readings have fitted for this long.</summary>
    public const double ProvingSeconds = 10;

    private readonly SensorModel[] _models;

    public Hypothesis(Settings settings)
    {
        Sensors = new(Belief, settings);
        _models = Sensors.All;
        Heading = new(Belief);
    }

    public JointBelief Belief { get; } = new();

    public SensorSuite Sensors { get; }

    public Heading Heading { get; }

    /// <summary>In the published axes.</summary>
    public Rotation Mean => Heading.Turn * Sensors.Gyro.Mean;

    /// <summary>What it assumes, while it challenges the leader; and otherwise null.</summary>
    public FailureMode? Fault { get; set; }

    /// <summary>How long it has challenged, or led.</summary>
    public double Seconds { get; set; }

    /// <summary>How long it, and those that it came from, have explained the readings.</summary>
    public double SecondsOfFit { get; set; }

    /// <summary>From 0 to 1: how far that has proved it.</summary>
    public double Proof => Math.Min(SecondsOfFit / ProvingSeconds, 1);

    /// <summary>As a challenger: by how much it has explained the readings better than the leader, and by how much it must.</summary>
    public double Lead { get; set; }

    public double Threshold { get; set; }

    /// <summary>Readings beyond all sense can overflow.</summary>
    public bool IsSound =>
        !Belief.X.IsBroken && double.IsFinite(Belief.X.Covariance(JointBelief.TurnError).Trace + Belief.Covariance.Trace + Belief.Mean.W);

    public double Misfit
    {
        get
        {
            double worst = 0;
            foreach (SensorModel model in _models)
            {
                worst = Math.Max(worst, model.Misfit);
            }

            return worst;
        }
    }

    /// <summary>About the published axes.</summary>
    public Mat3 Inflation
    {
        get
        {
            Mat3 inflation = default;
            foreach (SensorModel model in _models)
            {
                inflation += model.Inflation;
            }

            Mat3 turn = Heading.Turn.ToMatrix();
            return turn * inflation * turn.Transposed();
        }
    }

    /// <summary>How badly it explains the readings that bear on a fault, per second. No sensor can cost more than its weight.</summary>
    public double Loss(FailureMode fault)
    {
        double loss = 0;
        foreach (SensorModel model in _models)
        {
            loss += model.Loss(fault);
        }

        return loss;
    }

    public double Confirms(FailureMode fault)
    {
        double share = 1;
        foreach (SensorModel model in _models)
        {
            share *= model.Confirms(fault);
        }

        return share;
    }

    public void Reset(in Belief belief, in Rotation near)
    {
        Seconds = SecondsOfFit = 0;
        Belief.Reset(belief, near);
        Heading.Reset();
        foreach (SensorModel model in _models)
        {
            model.Reset();
        }

        Begin();
    }

    public void CopyFrom(Hypothesis other)
    {
        Fault = other.Fault;
        Seconds = other.Seconds;
        SecondsOfFit = other.SecondsOfFit;
        Lead = other.Lead;
        Threshold = other.Threshold;
        Belief.CopyFrom(other.Belief);
        Heading.CopyFrom(other.Heading);
        for (int i = 0; i < _models.Length; i++)
        {
            _models[i].CopyFrom(other._models[i]);
        }
    }

    /// <summary>Forgets what a fault would make wrong. If that is the attitude, the given belief takes its place.</summary>
    public void Assume(FailureMode fault, in Belief attitude)
    {
        if (fault.LosesAttitude)
        {
            Belief.Replace(attitude);
        }

        foreach (SensorModel model in _models)
        {
            if (Proof < 1 && !fault.KeepsCalibration)
            {
                model.Unlearn();
            }

            model.Assume(fault);
        }

        Begin();
    }

    public void Forget(Misread misread)
    {
        // A velocity's north is a state of its own, so the belief holds nothing of it.
        if (misread != Misread.Velocity)
        {
            Belief.ForgetHeading();
            Heading.Disprove();
        }

        foreach (SensorModel model in _models)
        {
            model.Assume(FailureMode.Misread);
        }

        if (misread == Misread.Calibration)
        {
            Array.ForEach(_models, model => model.Unlearn());
            Belief.Loosen(Estimator.KeptShare, Estimator.TurningVariance);
            Belief.Settle();
            (Seconds, SecondsOfFit) = (0, 0);
        }
    }

    public void ReverseTime()
    {
        Prior.Discount(Belief.X, [.. _models.SelectMany(model => model.Priors)]);
        foreach (SensorModel model in _models)
        {
            model.ReverseTime();
        }

        Belief.Commit();
        Belief.Loosen(Estimator.KeptShare, Estimator.TurningVariance);
        Belief.Settle();
        Begin();
    }

    /// <summary>Turns the published heading, if nothing measures it.</summary>
    public void TurnFreeHeading(double angle)
    {
        Heading.TurnBy(double.IsInfinity(Heading.Excess) ? angle : 0);
        Begin();
    }

    public void Update()
    {
        foreach (SensorModel model in _models)
        {
            model.Predict();
        }

        foreach (SensorModel model in _models)
        {
            model.Observe();
        }

        Belief.Commit();
        foreach (SensorModel model in _models)
        {
            model.Conclude();
        }

        Belief.Settle();
        SecondsOfFit += Misfit < 1 ? Sensors.Gyro.Seconds : 0;
        Begin();
    }

    /// <summary>Backwards, since a model may still read those before it.</summary>
    private void Begin()
    {
        Heading.Fuse(_models, Sensors.Gyro.Seconds, Sensors.Sources.DefineWorld);
        for (int i = _models.Length - 1; i >= 0; i--)
        {
            _models[i].Begin();
        }
    }
}
