using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Publishes one status for the estimate, one for each sensor that says whether it is used and, if not, why, and one for the calibration.</summary>
internal sealed class DiagnosticsOutput(
    NodeSettings settings,
    Endpoints endpoints,
    Findings findings,
    PublishedFrames frames,
    FilterDriver driver,
    SensorPipeline pipeline,
    Calibrator calibrator,
    NodeClock clock)
{
    private const long PeriodNs = 1_000_000_000;

    private readonly IPublisher<DiagnosticArray> _publisher = endpoints.Advertise<DiagnosticArray>("/diagnostics");
    private readonly InputTraffic[] _inputs = [.. pipeline.Sensors.Select(sensor => new InputTraffic(sensor))];
    private long _dueNs;
    private double _tickedAt;

    public bool IsWanted => _publisher.IsWanted;

    /// <summary>Goes by the transport's time, so that diagnostics continue while a simulation is paused.</summary>
    public void PublishIfDue(long nowNs)
    {
        foreach (InputTraffic input in _inputs)
        {
            input.Tick(clock.Uptime - _tickedAt);
        }

        _tickedAt = clock.Uptime;
        if (nowNs < _dueNs && nowNs >= _dueNs - (2 * PeriodNs))
        {
            return;
        }

        _dueNs = (nowNs >= _dueNs && nowNs < _dueNs + PeriodNs ? _dueNs : nowNs) + PeriodNs;
        foreach (InputTraffic input in _inputs)
        {
            input.Report(clock.Uptime);
        }

        if (_publisher.IsWanted)
        {
            var message = new DiagnosticArray { Header = { Stamp = { TotalNs = clock.NowNs } } };
            message.Status.AddRange([EstimateStatus(), .. _inputs.Select(StatusOf), CalibrationStatus()]);
            _publisher.Publish(message);
        }
    }

    private static bool Concerns(Finding finding, ISensor sensor) =>
        finding.Sensor is null ? finding.Topic == sensor.Topic : finding.Sensor == sensor.Name;

    private static void Add(DiagnosticStatus status, string key, FormattableString value) =>
        status.Values.Add(new() { Key = key, Value = FormattableString.Invariant(value) });

    private DiagnosticStatus EstimateStatus()
    {
        (DiagnosticLevel level, string summary) = pipeline.IsStale
            ? (DiagnosticLevel.Stale, $"No IMU samples on {pipeline.ImuTopic}.")
            : (DiagnosticLevel.Ok, driver.Filter.HeadingKnown ? "Tracking." : "Tracking, with heading relative to the start.");
        DiagnosticStatus status = Create("estimate", level, summary, finding => !pipeline.Sensors.Any(sensor => Concerns(finding, sensor)));
        Vec3 variances = driver.Filter.CovarianceInWorld.DiagonalPart;
        Add(status, "filter", $"{settings.Get(FilterParameters.Filter)}, {settings.Get(FilterParameters.Propagator)}");
        Add(status, "tilt deviation (deg)", $"{double.RadiansToDegrees(Math.Sqrt(variances.X + variances.Y)):G3}");
        Add(status, "heading deviation (deg)", $"{double.RadiansToDegrees(Math.Sqrt(variances.Z)):G3}");
        Add(status, "jump count", $"{driver.JumpCount}");
        foreach ((string label, Vec3 value) in SensorCatalog.Kinds.SelectMany(kind => kind.Show(pipeline.Calibration)))
        {
            Add(status, label, $"{value.X:G3}, {value.Y:G3}, {value.Z:G3}");
        }

        return status;
    }

    /// <summary>The filter needs no calibration, so the lack of one is no warning.</summary>
    private DiagnosticStatus CalibrationStatus()
    {
        var text = new CalibrationText(calibrator.Kept, pipeline, calibrator);
        string[] advice = [.. SensorError.All.GroupBy(text.Advice, quantity => quantity.Label)
            .Where(group => group.Key is not null)
            .Select(group => $"For {string.Join(" and ", group)}: {group.Key}")];
        string summary = driver.Filter.Options.Kind == FilterKind.Basic ? "The basic filter learns none."
            : advice.Length == 0 ? "All is learnt."
            : string.Join(' ', advice);
        DiagnosticStatus status = Create("calibration", DiagnosticLevel.Ok, summary, _ => false);
        Array.ForEach(SensorError.All, quantity => Add(status, Plain(text.Title(quantity)), $"{Plain(string.Join(", ", text.Values(quantity)))}"));
        return status;

        // As in the other statuses' values: some tools count a string's characters as its bytes.
        static string Plain(string words) => words.Replace("µ", "u").Replace("²", "^2").Replace("±", "+/-");
    }

    private DiagnosticStatus StatusOf(InputTraffic input)
    {
        ISensor sensor = input.Sensor;
        (DiagnosticLevel level, string summary) = sensor.State switch
        {
            SensorState.NoData when !sensor.IsExpected => (DiagnosticLevel.Ok, "Not used: it is optional, and nothing has come."),
            SensorState.NoData => (pipeline.IsStale ? DiagnosticLevel.Stale : DiagnosticLevel.Warn, "Not used: nothing has come."),
            _ when pipeline.IsStale => (DiagnosticLevel.Stale, "Not used: no IMU samples are coming."),
            SensorState.Used => (DiagnosticLevel.Ok, "Used."),
            SensorState.Waiting => (DiagnosticLevel.Ok, "Not used yet: it waits for the other sensors."),
            SensorState.Disturbed => (DiagnosticLevel.Warn, "Little used: its size or direction shows a disturbance."),
            SensorState.Outlier => (DiagnosticLevel.Warn, "Not used: it contradicts the other sensors."),
            SensorState.Invalid => (DiagnosticLevel.Warn, "Not used: its reading is invalid."),
            SensorState.Dropped => (DiagnosticLevel.Warn, "Not used: its reading came out of time."),
            _ => (DiagnosticLevel.Stale, "Not used: it has stopped."),
        };
        DiagnosticStatus status = Create(sensor.Name, level, summary, finding => Concerns(finding, sensor));
        Add(status, "topic", $"{sensor.Topic}");
        Add(status, "received", $"{sensor.Received}");
        Add(status, "rate (Hz)", $"{input.Rate:0.0}");
        Add(status, "age (s)", $"{(input.AgeSeconds is { } age ? Math.Round(age, 1) : (object)"never")}");
        foreach ((string label, double[] values) in sensor.Details)
        {
            Add(status, label, $"{string.Join(", ", values.Select(value => FormattableString.Invariant($"{value:G4}")))}");
        }

        return status;
    }

    private DiagnosticStatus Create(string name, DiagnosticLevel level, string summary, Func<Finding, bool> belongs)
    {
        List<Finding> own = [.. findings.All.Where(belongs)];
        List<Finding> reasons = own.FindAll(finding => finding is { IsCurrent: true, IsWarning: true });
        var status = new DiagnosticStatus
        {
            Level = (byte)(level == DiagnosticLevel.Ok && reasons.Count > 0 ? DiagnosticLevel.Warn : level),
            Name = $"{settings.Arguments.FullName[1..]}: {name}",
            Message = string.Join(' ', [summary, .. reasons.Select(finding => $"{finding.Topic}: {finding.Text}")]),
            HardwareId = frames.ImuFrame,
        };
        own.ForEach(finding => Add(status, $"{finding.Topic}: {finding.Name}", $"{finding.Count}"));
        return status;
    }
}
