using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Notices stamps in the wrong unit: they creep, leap, or do both in turn, at a pace far from that of their arrival.</summary>
internal struct StampUnitCheck
{
    private const long SecondNs = 1_000_000_000;
    private const long LongestCreepNs = 250_000;
    private const long ShortestLeapNs = 900_000_000;
    private const int FewestSteps = 20;
    private const long ShortestWatchNs = 100_000_000;

    /// <summary>Units differ by 1000 or more. No bag is played, and no simulator runs, this far from real time.</summary>
    private const double WrongPace = 200;

    private long _previousStampNs;
    private long _firstArrivalNs;
    private long _arrivedNs;
    private long _steps;
    private double _creptNs;
    private double _leaptNs;
    private long _creeps;

    public bool IsWrong { get; private set; }

    /// <summary>The mean time between arrivals.</summary>
    public readonly long PeriodNs => _arrivedNs / Math.Max(_steps - 1, 1);

    private readonly bool Creeps => 2 * _creeps > _steps;

    public void Add(long stampNs, NodeClock arrival)
    {
        long stepNs = stampNs - _previousStampNs;
        _previousStampNs = stampNs;
        bool creeps = stepNs is > 0 and < LongestCreepNs || (stepNs == 0 && stampNs != 0 && stampNs % SecondNs == 0);
        if (!creeps && stepNs < ShortestLeapNs)
        {
            _steps = 0;
            IsWrong = false;
            return;
        }

        if (_steps++ == 0)
        {
            _firstArrivalNs = arrival.NowNs;
            _creptNs = 0;
            _leaptNs = 0;
            _creeps = 0;
            return;
        }

        _arrivedNs = arrival.NowNs - _firstArrivalNs;
        _creeps += creeps ? 1 : 0;
        _creptNs += creeps ? stepNs : 0;
        _leaptNs += creeps ? 0 : stepNs;
        bool isOffPace = Creeps ? _arrivedNs > WrongPace * _creptNs : _leaptNs > WrongPace * _arrivedNs;
        IsWrong |= _steps >= FewestSteps && _arrivedNs >= ShortestWatchNs && isOffPace;
    }
}
