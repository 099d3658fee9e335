using MfAttitude.Diagnosis;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>The one way in. It takes each IMU message through the clock, the other sensors and the filter, in that order.</summary>
internal sealed class SensorPipeline
{
    private const double StaleSeconds = 1;
    private const double SilenceSeconds = 3;
    private const double FirstSampleDueSeconds = 10;

    private readonly ImuSensor _imu;
    private readonly AidingSensor[] _aids;
    private readonly Diagnostician _diagnostician;
    private readonly ImuClock _imuClock;
    private readonly FilterDriver _driver;
    private readonly NodeClock _nodeClock;
    private readonly Finding _silent;
    private double _heardAt;
    private bool _saidSilent;

    public SensorPipeline(SensorContext context, NodeClock nodeClock)
    {
        (_diagnostician, _imuClock, _driver, _nodeClock) = (context.Diagnostician, context.Clock, context.Driver, nodeClock);
        _imu = new(context);
        _aids = SensorCatalog.CreateAids(context);
        Magnetometer = _aids.OfType<Magnetometer>().SingleOrDefault();
        _ = new NorthFindings(context, _aids);
        Sensors = [.. _imu.Parts, .. _aids];
        _silent = _imu.Findings.Declare("silences", count => SampleCount == 0
            ? "no usable sample has come, so there is no output. If the IMU has another topic, remap it with -r imu/data_raw:=TOPIC."
            : $"the IMU went silent {Plural.Of(count, "time")}, for {SilenceSeconds} s or more. There is no output meanwhile.");

        // After the sources, so that an orientation in the very same message counts in that sample's output.
        _imu.Subscribe(OnImu);
    }

    public delegate void SampleHandler(long stampNs, in ImuSample sample);

    /// <summary>Raised once the filter has taken a sample, with the stamp for its outputs.</summary>
    public event SampleHandler? Sampled;

    public ISensor[] Sensors { get; }

    public Magnetometer? Magnetometer { get; }

    /// <summary>The latest sample's time on the filter's clock.</summary>
    public double FilterSeconds => _imuClock.FilterSeconds;

    public string ImuTopic => _imu.Findings.Topic;

    public long SampleCount { get; private set; }

    public bool IsStale => SampleCount == 0 || QuietSeconds > Math.Max(StaleSeconds, 2 * _driver.Filter.Options.MaxStepSeconds);

    /// <summary>The latest usable magnetic field in the IMU's frame, for the unfiltered outputs.</summary>
    public Vec3? LatestField => Magnetometer?.Latest;

    /// <summary>The latest reading of the field in the magnetometer's frame, with no calibration applied.</summary>
    public Vec3? RawField => Magnetometer?.Raw;

    /// <summary>What the filter has learnt, with the iron as the parameters would give it.</summary>
    public Calibration Calibration => Magnetometer?.WithWholeIron(_driver.Filter.Calibration) ?? _driver.Filter.Calibration;

    public Vibration Vibration => _diagnostician.Diagnoser.Imu.Vibration;

    /// <inheritdoc cref="Diagnostician.Doubt"/>
    public double Doubt => _diagnostician.Doubt;

    private double QuietSeconds => _nodeClock.Uptime - _heardAt;

    /// <summary>The mountings and delays of the attitude sources, or only of those that have learnt theirs.</summary>
    public IEnumerable<Setting> SourceSettings(bool learntOnly) =>
        _aids.SelectMany(aid => aid.Save().Where(_ => !learntOnly || aid.Details.Any())).Select(each => new Setting(each.Parameter, each.Value));

    public void Review(bool isLast)
    {
        foreach (AidingSensor aid in _aids)
        {
            aid.Review(isLast);
        }

        if (isLast)
        {
            _imu.Finish();
        }
        else if (!_saidSilent && IsStale && QuietSeconds > (SampleCount == 0 ? FirstSampleDueSeconds : SilenceSeconds))
        {
            _saidSilent = true;
            _silent.Note();
        }
    }

    private void OnImu(Imu message)
    {
        if (_imu.ReadRate(message) is not { } rate)
        {
            if (_imu.RateIsInvalid)
            {
                _imuClock.Skip();
            }

            return;
        }

        ClockStep step = BeginSample(message.Header);
        _diagnostician.BeginSample(step, _imuClock, rate);
        foreach (AidingSensor aid in _aids)
        {
            aid.OnImuSample(step);
        }

        ImuSample sample = _imu.Apply(message, rate);
        SampleCount++;
        _heardAt = _nodeClock.Uptime;
        _saidSilent = false;
        Sampled?.Invoke(_imuClock.StampNs, sample);
    }

    /// <summary>Moves the clock to a sample's stamp, and readies the filter for it.</summary>
    private ClockStep BeginSample(Header header)
    {
        ClockStep step = _imuClock.Advance(header.Stamp.TotalNs);
        if (step == ClockStep.Start)
        {
            StartOver();
        }

        // What was held over a restart is no more out of time than what was held over a gap.
        step = _driver.IsRunning ? step : ClockStep.Start;
        _driver.BeginSample(header.FrameId);
        if (step == ClockStep.Gap)
        {
            _driver.CrossGap(_imuClock.FilterNs);
        }

        return step;
    }

    private void StartOver()
    {
        if (SampleCount > 0)
        {
            _driver.StartFrom();
        }

        _diagnostician.Diagnoser.Imu.Gravity.Reset();
        Array.ForEach(_aids, aid => aid.Reset());
    }
}
