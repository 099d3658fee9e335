using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using Serilog;
using Serilog.Events;

namespace MfAttitude.Node;

/// <summary>
/// The node, on any transport: <see cref="SensorPipeline"/> checks what comes in, <see cref="FilterDriver"/> holds the filter, and
/// <see cref="SampleOutputs"/> publishes. It has no thread and no clock of its own, so live runs, replays and tests execute the same code.
/// </summary>
internal sealed class AttitudeNode : ITransportListener
{
    private static readonly Qos StaticTfQos = new(Reliable: true, TransientLocal: true, Depth: 100);
    private static readonly Qos ClockQos = new(Reliable: false, TransientLocal: false, Depth: 1);

    private readonly ITransport _transport;
    private readonly ILogger _log;
    private readonly NodeClock _clock;
    private readonly FilterDriver _driver;
    private readonly SensorPipeline _pipeline;
    private readonly DiagnosticsOutput _diagnostics;
    private readonly TransportFindings _transportFindings;
    private readonly bool _isLive;
    private readonly bool _followsCalibration;
    private double _calibrationDueAt;

    /// <summary>Makes every endpoint, and logs the transport and the settings.</summary>
    /// <param name="isLive">Whether it shares a graph with other nodes, and so can hear itself and be called.</param>
    /// <exception cref="InputException">The settings cannot be used.</exception>
    public AttitudeNode(NodeSettings settings, ITransport transport, ILogger log, bool isLive = false, RunRole? role = null)
    {
        role ??= RunRole.Filtering;
        log.Information("Transport: {Transport}.", transport.Name);
        _transport = transport;
        _log = log;
        _clock = new(transport);
        _isLive = isLive;
        Findings = new(_clock, log);
        _transportFindings = new(Findings);
        Keeper = new(settings, role.SavesCalibration, Findings, log);
        _followsCalibration = role.SavesCalibration && (Keeper.HasFile || Keeper.Earlier.Claims(SensorError.All));

        var endpoints = new Endpoints(settings, transport);
        SensorFindings imuFindings = Findings.Of(ImuKind.GyroName, ImuKind.Topic(settings));
        var frames = new PublishedFrames(settings, new FrameTree(Findings, _clock, settings.Get(FrameParameters.FramePrefix)), Findings, imuFindings);
        var imuClock = new ImuClock(settings, _clock, imuFindings);
        _driver = new(settings, () => ParameterTable.FilterOptions(settings), frames, Findings, imuFindings.Topic, role);

        // Before the sensors subscribe, so that the tree has each transform by the time that they hear of it.
        TfOutput? tf = settings.Get(OutputParameters.PublishTf) ? new(settings, endpoints, Findings, frames, transport, isLive) : null;
        ListenToTf(settings, endpoints, frames.Tree, tf);

        _pipeline = new(new(settings, endpoints, Findings, frames, imuClock, _driver), _clock);
        _pipeline.Sampled += new SampleOutputs(settings, endpoints, frames, _driver, _pipeline, tf).Publish;
        Calibrator = new(settings, Keeper.Earlier, _pipeline, _driver, Findings, _clock, role.FieldWindowCount);
        _diagnostics = new(settings, endpoints, Findings, frames, _driver, _pipeline, Calibrator, _clock);
        StartupLog.Write(settings, _pipeline.Sensors, log);
        if (isLive)
        {
            JoinGraph(settings, endpoints);
            StartupLog.WriteLive(endpoints, log);
        }
    }

    public Findings Findings { get; }

    public SensorPipeline Pipeline => _pipeline;

    public FilterDriver Driver => _driver;

    public Calibrator Calibrator { get; }

    public CalibrationKeeper Keeper { get; }

    public Calibration Calibration => _pipeline.Calibration;

    /// <summary>How many IMU samples have been accepted, each with one output.</summary>
    public long SampleCount => _pipeline.SampleCount;

    /// <summary>Runs until the input ends or is cancelled, and settles the findings.</summary>
    /// <param name="savesCalibration">False leaves that to the caller, whose work may still fail.</param>
    public void Run(CancellationToken cancellation, bool savesCalibration = true)
    {
        _transport.Run(this, cancellation);
        _pipeline.Review(isLast: true);
        Calibrator.Review(isLast: true);
        Findings.Review(isLast: true);
        if (savesCalibration)
        {
            SaveCalibrationIfAsked();
        }
    }

    /// <exception cref="InputException">save_calibration_to cannot be written.</exception>
    public void SaveCalibrationIfAsked()
    {
        Keeper.FinishWriting();
        if (Keeper.HasFile)
        {
            (bool saved, string outcome) = SaveCalibration();
            _log.Write(saved ? LogEventLevel.Information : LogEventLevel.Warning, "{Outcome}", outcome);
        }
    }

    public void OnTick()
    {
        _clock.Tick();
        _pipeline.Review(isLast: false);
        FollowCalibration();
        Findings.Review(isLast: false);
        _diagnostics.PublishIfDue(_transport.NowNs);
    }

    public void OnFault(TransportFault fault, string topic, string detail, long count) =>
        _transportFindings.Note(fault, topic, detail, count);

    private static void ListenToTf(NodeSettings settings, Endpoints endpoints, FrameTree tree, TfOutput? own)
    {
        void Add(TFMessage message, bool isStatic)
        {
            foreach (TransformStamped transform in message.Transforms)
            {
                if (isStatic || own?.IsEcho(transform) != true)
                {
                    tree.Add(transform, isStatic);
                }
            }
        }

        endpoints.Subscribe<TFMessage>(endpoints.Resolve("/tf_static"), message => Add(message, isStatic: true), StaticTfQos);
        if (own is not null || SensorCatalog.Kinds.Any(kind => kind.ReadsTf(settings)))
        {
            endpoints.Subscribe<TFMessage>(endpoints.Resolve("/tf"), message => Add(message, isStatic: false));
        }
    }

    /// <summary>A replay saves only at its end, so that one that fails changes no file.</summary>
    private void FollowCalibration()
    {
        if ((_followsCalibration || _diagnostics.IsWanted) && _clock.Uptime >= _calibrationDueAt)
        {
            _calibrationDueAt = _clock.Uptime + 1;
            Calibrator.Review(isLast: false);
            if (_isLive)
            {
                Keeper.SaveIfDue(_clock.Uptime, Calibrator.Kept, _pipeline);
            }
        }
    }

    private void JoinGraph(NodeSettings settings, Endpoints endpoints)
    {
        if (endpoints.Loops.FirstOrDefault(topic => topic != endpoints.Resolve("/tf")) is { } loop)
        {
            throw new InputException($"{loop} is both an input and an output, so the node would feed on itself. "
                + "Remap the output too, as with -r imu/data:=imu/filtered.");
        }

        if (settings.Get(NodeParameters.UseSimTime))
        {
            endpoints.Subscribe<Clock>(endpoints.Resolve("/clock"), message => _clock.SimulatedNs = message.Time.TotalNs, ClockQos);
        }

        ParameterServices.Offer(settings, endpoints, _clock, _log);
        endpoints.Serve<ResetRequest, ResetResponse>("~/reset", OnReset);
        endpoints.Serve<TriggerRequest, TriggerResponse>("~/save_calibration", OnSaveCalibration);
    }

    private void OnReset(ResetRequest request, ResetResponse response)
    {
        List<double> f = request.F;
        if (f.Count is not (0 or 9) || !f.TrueForAll(element => Math.Abs(element) <= FilterParameters.LargestFElement))
        {
            response.Message = $"f must be empty, or {FilterParameters.InitialF.Rule}.";
            return;
        }

        _driver.StartFrom(f.Count == 0 ? null : Mat3.FromRowMajor([.. f]));
        response.Success = true;
        response.Message = $"The filter starts afresh at the next IMU sample, from {(f.Count == 0 ? "initial_f" : "the given F")}.";
        _log.Information("{Outcome}", response.Message);
    }

    private void OnSaveCalibration(TriggerRequest request, TriggerResponse response)
    {
        try
        {
            Calibrator.Review(isLast: false);
            (response.Success, response.Message) = SaveCalibration();
        }
        catch (InputException error)
        {
            response.Message = error.Message;
        }
    }

    private (bool Done, string Outcome) SaveCalibration()
    {
        string? obstacle = !Keeper.HasFile ? "neither calibration_file nor save_calibration_to names a file"
            : _driver.Filter.Options.Kind == FilterKind.Basic ? "the basic filter learns none"
            : SampleCount == 0 ? "no IMU sample has come"
            : null;
        if (obstacle is not null)
        {
            return (false, $"No calibration is saved, as {obstacle}.");
        }

        List<string> paths = Keeper.Save(Calibrator.Kept, _pipeline);
        if (paths.Count == 0)
        {
            return (false, "No calibration is saved, as calibration_file cannot be written.");
        }

        string[] missing = [.. SensorError.All.Where(quantity => !Calibrator.Kept.Claims([quantity])).Select(quantity => quantity.Label)];
        string caveat = missing.Length == 0 ? "" : $" Not learnt: {string.Join(", ", missing)}.";
        return (true, $"The calibration is saved in {string.Join(" and ", paths)}.{caveat}");
    }
}
