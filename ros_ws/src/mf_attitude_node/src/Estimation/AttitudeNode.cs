using MfAttitude.Node.Hosting;
using MfAttitude.Node.Messages;
using MfAttitude.Node.Parameters;
using MfAttitude.Node.Transports;
using Serilog;

namespace MfAttitude.Node.Estimation;

/// <summary>
/// The node, on any transport: <see cref="Intake"/> checks what comes in, <see cref="FilterDriver"/> holds the filter, and
/// <see cref="Outlet"/> publishes. It has no thread and no clock of its own, so live runs, replays and tests execute the same code.
/// </summary>
internal sealed class AttitudeNode : ITransportListener
{
    private readonly NodeParts _parts;
    private readonly ITransport _transport;
    private readonly ILogger _log;
    private readonly NodeClock _clock;
    private readonly Intake _intake;
    private readonly Diagnostics _diagnostics;
    private readonly TransportFindings _transportFindings;
    private readonly string _calibrationPath;

    /// <summary>Makes every endpoint, and logs the transport and the settings.</summary>
    /// <param name="isLive">Whether it shares a graph with other nodes, and so can hear itself and be called.</param>
    /// <exception cref="InputException">The settings cannot be used.</exception>
    public AttitudeNode(NodeSettings settings, ITransport transport, ILogger log, bool isLive = false)
    {
        log.Information("Transport: {Transport}.", transport.Name);
        (_transport, _log, _clock) = (transport, log, new(transport));
        _calibrationPath = settings.Get(ParameterTable.SaveCalibrationTo);
        if (_calibrationPath.Length > 0)
        {
            CalibrationFile.CheckTarget(_calibrationPath);
        }

        var findings = new Findings(_clock, log);
        var tree = new FrameTree(findings);
        var frames = new PublishedFrames(settings, tree, findings);
        _parts = new(settings, new(settings, transport), findings, tree, frames, new(settings, _clock, findings), new(settings, frames, findings));
        _transportFindings = new(findings);
        TfOutput? tf = settings.Get(ParameterTable.PublishTf) ? new(_parts, transport, isLive) : null;
        ListenToTf(tf);
        _intake = new(_parts, _clock);
        _intake.Sampled += new Outlet(_parts, _intake, tf).Publish;
        _diagnostics = new(_parts, _intake, _clock);
        StartupLog.Write(settings, _intake.Sensors, log);
        if (isLive)
        {
            JoinGraph();
            StartupLog.WriteLive(_parts.Endpoints, log);
        }
    }

    public Findings Findings => _parts.Findings;

    public PublishedFrames Frames => _parts.Frames;

    public Calibration Calibration => _intake.Calibration;

    /// <summary>How many IMU samples have been accepted, each with one output.</summary>
    public long SampleCount => _intake.SampleCount;

    /// <summary>Runs until the input ends or is cancelled. It then settles the findings, and saves the calibration if that was asked for.</summary>
    public void Run(CancellationToken cancellation)
    {
        _transport.Run(this, cancellation);
        _intake.Review(isLast: true);
        Findings.Review(isLast: true);
        if (_calibrationPath.Length > 0 && SaveCalibration() is (bool saved, string outcome))
        {
            _log.Write(saved ? Serilog.Events.LogEventLevel.Information : Serilog.Events.LogEventLevel.Warning, "{Outcome}", outcome);
        }
    }

    public void OnTick()
    {
        _clock.Tick();
        _intake.Review(isLast: false);
        Findings.Review(isLast: false);
        _diagnostics.PublishIfDue(_transport.NowNs);
    }

    public void OnFault(TransportFault fault, string topic, string detail, long count) => _transportFindings.Note(fault, topic, detail, count);

    private void ListenToTf(TfOutput? own)
    {
        void Listen(string name, bool isStatic, Qos? qos) => _parts.Endpoints.Subscribe<TFMessage>(_parts.Endpoints.Resolve(name), message =>
        {
            foreach (TransformStamped transform in message.Transforms)
            {
                if (isStatic || own?.IsEcho(transform) != true)
                {
                    _parts.Tree.Add(transform, isStatic);
                }
            }
        }, qos);

        Listen("/tf_static", isStatic: true, new(Reliable: true, TransientLocal: true, Depth: 100));
        NodeSettings settings = _parts.Settings;
        if (own is not null || settings.Get(ParameterTable.AttitudeSources).Any(name => settings.Get(ParameterTable.SourceType.Of(name)) == ParameterTable.TfType))
        {
            Listen("/tf", isStatic: false, qos: null);
        }
    }

    private void JoinGraph()
    {
        Endpoints endpoints = _parts.Endpoints;
        if (endpoints.Loops.FirstOrDefault(topic => topic != endpoints.Resolve("/tf")) is { } loop)
        {
            throw new InputException($"{loop} is both an input and an output, so the node would feed on itself. Remap the output too, as with -r imu/data:=imu/filtered.");
        }

        if (_parts.Settings.Get(ParameterTable.UseSimTime))
        {
            endpoints.Subscribe<Clock>(endpoints.Resolve("/clock"), message => _clock.SimulatedNs = message.Time.TotalNs, new(Reliable: false, TransientLocal: false, Depth: 1));
        }

        ParameterServices.Offer(_parts.Settings, endpoints, _clock, _log);
        endpoints.Serve<ResetRequest, ResetResponse>("~/reset", (request, response) => (response.Success, response.Message) = Reset(request.F));
        endpoints.Serve<TriggerRequest, TriggerResponse>("~/save_calibration", (_, response) =>
        {
            try
            {
                (response.Success, response.Message) = SaveCalibration();
            }
            catch (InputException error)
            {
                response.Message = error.Message;
            }
        });
    }

    private (bool Done, string Outcome) Reset(List<double> f)
    {
        if (f.Count is not (0 or 9) || !f.TrueForAll(element => Math.Abs(element) <= ParameterTable.LargestFElement))
        {
            return (false, $"f must be empty, or {ParameterTable.InitialF.Rule}.");
        }

        _parts.Driver.Restart(f.Count == 0 ? null : Mat3.FromRowMajor([.. f]));
        string outcome = $"The filter starts afresh at the next IMU sample, from {(f.Count == 0 ? "initial_f" : "the given F")}.";
        _log.Information("{Outcome}", outcome);
        return (true, outcome);
    }

    private (bool Done, string Outcome) SaveCalibration()
    {
        string? obstacle = _calibrationPath.Length == 0 ? "save_calibration_to names no file"
            : _parts.Driver.Filter.Options.Kind == FilterKind.Basic ? "the basic filter learns none"
            : SampleCount == 0 ? "no IMU sample has come" : null;
        if (obstacle is not null)
        {
            return (false, $"No calibration is saved, as {obstacle}.");
        }

        CalibrationFile.Save(_calibrationPath, Calibration);
        return (true, $"The calibration is saved in {_calibrationPath}.");
    }
}
