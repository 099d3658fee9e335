namespace MfAttitude.Full;

/// <summary>Gathers the time of a state with a long memory, so that its Gauss–Markov steps are few.</summary>
internal struct SlowFading
{
    private double _seconds;

    /// <summary>The share to forget now, which is mostly 0.</summary>
    public double Take(double seconds)
    {
        double gathered = _seconds + seconds;
        _seconds = gathered < SensorModel.RecentSeconds ? gathered : 0;
        return SensorModel.Share(gathered - _seconds, SensorModel.LongSeconds);
    }
}
