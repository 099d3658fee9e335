namespace MfAttitude.Full;

/// <summary>
/// The one way to give up a wrong belief. When a sensor surprises the leader, a challenger starts for each thing that this may mean.
/// It takes over once it has explained the readings better by its threshold, and is dropped once it does no better.
/// So a settled filter runs one hypothesis.
/// </summary>
internal sealed class HypothesisBank
{
    private const int MostChallengers = 3;

    /// <summary>
    /// For how long a new challenger can neither win nor be dropped, and the share of the leader's loss by which it must do better from then on.
    /// </summary>
    private const double GraceSeconds = 1;
    private const double Margin = 0.3;

    /// <summary>
    /// Below this misfit the leader has recovered, and a challenger's lead fades by this share of its threshold per second.
    /// </summary>
    private const double Recovered = 0.2;
    private const double Fading = 0.03;

    /// <summary>A fast turn may have clipped the gyro. That is suspected for this long after it.</summary>
    private const double AfterSpinSeconds = 4;

    /// <summary>The leader, the challengers, and then those that are not in use.</summary>
    private readonly Hypothesis[] _hypotheses = new Hypothesis[1 + MostChallengers];
    private int _count = 1;
    private double _secondsSinceSpin;
    private bool _wasSpinning;
    private bool _doubtsPrior;

    public HypothesisBank(Settings settings)
    {
        for (int i = 0; i < _hypotheses.Length; i++)
        {
            _hypotheses[i] = new(settings);
        }
    }

    public Hypothesis Leader => _hypotheses[0];

    public bool IsSettled => Leader.Seconds > Hypothesis.ProvingSeconds && Find(FailureMode.Lost) is null;

    public ReadOnlySpan<Hypothesis> Running => new(_hypotheses, 0, _count);

    /// <summary>
    /// The covariance about world axes of the turn to where the challengers stand, each weighed by how near it is to winning.
    /// </summary>
    public Mat3 Disagreement
    {
        get
        {
            Mat3 covariance = default;
            foreach (Hypothesis challenger in Running[1..])
            {
                Vec3 turn = (challenger.Mean * Leader.Mean.Inverse()).Log();
                covariance += Mat3.Outer(0.5 * Math.Clamp(challenger.Lead / challenger.Threshold, 0, 1) * turn, turn);
            }

            return covariance;
        }
    }

    /// <summary>Until the readings confirm it, a prior has no more proof than a belief that has been through a spin.</summary>
    public void Reset(in Belief prior, in Rotation near)
    {
        DropChallengers();
        Leader.Reset(prior, near);
        _doubtsPrior = prior.Kappa.Z > 0;
        _secondsSinceSpin = _doubtsPrior ? double.Epsilon : double.PositiveInfinity;
        _wasSpinning = false;
    }

    public void MakeRoomForSources() => Array.ForEach(_hypotheses, hypothesis => hypothesis.Belief.X.MakeRoomForSources());

    public void WriteTo(Tape? tape) => Array.ForEach(_hypotheses, hypothesis => hypothesis.Belief.X.TapeWriter = tape is null ? null : new(tape));

    /// <summary>Ends an update on the tape, if there is one. The leader writes last, since the tape is unwound from there.</summary>
    public void NoteUpdated(in Rotation meanBefore)
    {
        for (int i = _count - 1; i >= 0 && Leader.Belief.X.TapeWriter is not null; i--)
        {
            Hypothesis hypothesis = _hypotheses[i];
            hypothesis.Belief.X.NoteUpdated(hypothesis.Mean * meanBefore.Inverse(), hypothesis.Mean * Leader.Mean.Inverse(), hypothesis.Heading.Error);
        }
    }

    public void DropChallengers() => _count = 1;

    public void NoteSpin() => (_secondsSinceSpin, _doubtsPrior) = (0, false);

    public void CopyFrom(HypothesisBank other)
    {
        _count = other._count;
        _secondsSinceSpin = other._secondsSinceSpin;
        _wasSpinning = other._wasSpinning;
        _doubtsPrior = other._doubtsPrior;
        for (int i = 0; i < _count; i++)
        {
            _hypotheses[i].CopyFrom(other._hypotheses[i]);
        }
    }

    /// <summary>Updates every hypothesis over the given time. If the leader has changed, returns what the new one assumed.</summary>
    public FailureMode? Update(double seconds)
    {
        bool hasJustSpun = _secondsSinceSpin < AfterSpinSeconds;
        bool spinHasEnded = _wasSpinning && _secondsSinceSpin > 0;
        _wasSpinning = _secondsSinceSpin == 0;
        _secondsSinceSpin += Leader.Misfit > 1 ? seconds / 3 : seconds;
        bool confirmsPrior = _doubtsPrior && Leader.Seconds > SensorModel.BriefSeconds && Leader.Misfit < Recovered;
        _secondsSinceSpin = confirmsPrior ? double.PositiveInfinity : _secondsSinceSpin;
        foreach (Hypothesis hypothesis in Running)
        {
            hypothesis.Update();
            hypothesis.Seconds += seconds;
        }

        for (int i = _count - 1; i > 0; i--)
        {
            Hypothesis challenger = _hypotheses[i];
            if (!challenger.IsSound || (spinHasEnded && challenger.Seconds < GraceSeconds))
            {
                // One that began during a fast turn may have lost an angle too.
                Swap(i, --_count);
                continue;
            }

            bool isNeeded = Score(challenger, challenger.Fault!, seconds);
            if (isNeeded && challenger.Seconds > GraceSeconds && challenger.Lead > challenger.Threshold)
            {
                FailureMode? proved = challenger.Fault;
                Promote(i);
                return proved;
            }

            if (challenger.Seconds > GraceSeconds && !(challenger.Lead > 0 || isNeeded))
            {
                Swap(i, --_count);
            }
        }

        foreach (SensorModel model in Leader.Sensors.All)
        {
            if (hasJustSpun && model.Loss(FailureMode.Lost) >= 1)
            {
                Challenge(FailureMode.LostTurn);
            }

            foreach (FailureMode fault in model.Misfit > 1 ? model.Faults : [])
            {
                Challenge(hasJustSpun && (fault == FailureMode.Lost || fault == FailureMode.LostHeading) ? FailureMode.LostTurn : fault);
            }
        }

        return null;
    }

    private bool Score(Hypothesis challenger, FailureMode fault, double seconds)
    {
        double toBeat = Leader.Loss(fault);
        double loss = challenger.Loss(fault);
        challenger.Lead += seconds * (toBeat - loss) * challenger.Confirms(fault);

        // A lead fades once the leader does about as well again.
        bool isNeeded = toBeat - loss > Margin * toBeat && Leader.Misfit > Recovered;
        challenger.Lead -= isNeeded ? 0 : seconds * (Leader.Misfit < Recovered ? Fading * challenger.Threshold : loss);
        challenger.Lead = Math.Max(challenger.Lead, 0);
        return isNeeded;
    }

    private void Promote(int index)
    {
        Hypothesis winner = _hypotheses[index];
        bool othersAreLost = winner.Fault!.LosesAttitude;

        // An attitude that was lost with no fault of the gyro's puts the calibration in doubt, until that has fitted again.
        winner.SecondsOfFit = winner.Fault == FailureMode.Lost ? 0 : winner.SecondsOfFit;
        winner.Fault = null;
        Rotation apart = Leader.Mean * winner.Mean.Inverse();
        winner.TurnFreeHeading(2 * Math.Atan2(apart.Z, apart.W));
        Swap(0, index);
        Swap(index, --_count);
        _count = othersAreLost ? 1 : _count;
        foreach (Hypothesis challenger in Running[1..])
        {
            challenger.Lead = Math.Min(challenger.Lead, 0.1 * challenger.Threshold);
        }
    }

    private Hypothesis? Find(FailureMode fault)
    {
        foreach (Hypothesis challenger in Running[1..])
        {
            if (challenger.Fault == fault || (fault.LosesAttitude && challenger.Fault!.LosesAttitude))
            {
                return challenger;
            }
        }

        return null;
    }

    private void Challenge(FailureMode fault)
    {
        if (Find(fault) is null && _count < _hypotheses.Length)
        {
            Hypothesis challenger = _hypotheses[_count++];
            challenger.CopyFrom(Leader);
            challenger.Assume(fault, Belief.Uniform);
            challenger.Fault = fault;
            challenger.Seconds = challenger.Lead = 0;

            // A leader that has hardly ever fitted has less to defend. But one that starts in hard motion must be given time.
            challenger.Threshold = fault.Threshold * (fault.LosesAttitude || fault.KeepsCalibration ? 1 : Math.Max(Leader.Proof, 0.15));
        }
    }

    private void Swap(int first, int second) => (_hypotheses[first], _hypotheses[second]) = (_hypotheses[second], _hypotheses[first]);
}
