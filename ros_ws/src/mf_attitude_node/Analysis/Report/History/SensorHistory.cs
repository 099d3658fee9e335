using MfAttitude.Node;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>What became of one sensor's readings. The page words and draws every share from this one count.</summary>
internal sealed class SensorHistory(RunHistory history, ISensor sensor, int index)
{
    /// <summary>For each state, the readings that met it. Zero marks a state without readings, such as a silence.</summary>
    private readonly Track[] _readings =
        [.. Enum.GetValues<SensorState>().Select(state => history.AddTrack($"sensor{index}.{(int)state}", 1, Keep.Sum))];

    private readonly Track _testRatio = history.AddTrack($"sensor{index}.ratio", 1, Keep.Most);
    private readonly long[] _totals = new long[Enum.GetValues<SensorState>().Length];

    /// <summary>The IMU does not count the readings that it refuses, and has one for each sample.</summary>
    private readonly bool _isOfImu = sensor.Name is ImuKind.GyroName or ImuKind.AccelerometerName;
    private long _received;

    public ISensor Sensor => sensor;

    /// <summary>Whether the latest sample came with a new reading.</summary>
    public bool HasNews { get; private set; }

    /// <summary>Of its readings, from 0 to 1.</summary>
    public double ShareSetAside => (double)(_totals[(int)SensorState.Disturbed] + _totals[(int)SensorState.Outlier]) / Math.Max(_totals.Sum(), 1);

    public void Add(int point)
    {
        long readings = _isOfImu ? 1 : sensor.Received - _received;
        _received = sensor.Received;
        HasNews = readings > 0;
        if (sensor.State is var state and not SensorState.NoData)
        {
            _readings[(int)state].Include(point, readings);
            _totals[(int)state] += readings;
        }

        if (HasNews)
        {
            _testRatio.Include(point, sensor.TestRatio);
        }
    }
}
