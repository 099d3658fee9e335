using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using Serilog;
using Serilog.Events;

namespace MfAttitude.Analysis;

/// <summary>Something to tell the user about a run, as a sentence.</summary>
internal sealed record Remark(string Text, bool IsWarning)
{
    /// <summary>The node's finding that it words, if it is one.</summary>
    public Finding? Finding { get; init; }

    public void WriteTo(ILogger log) => log.Write(IsWarning ? LogEventLevel.Warning : LogEventLevel.Information, "{Remark}", Text);
}

/// <summary>One run of the node on a bag. Attach to its events or tap its transport, then call <see cref="Run"/>.</summary>
internal sealed class Replayer : IDisposable
{
    private const int MostRemarks = 100;

    private readonly BagSource _source;
    private readonly ILogger _log;
    private readonly CancellationToken _cancellation;
    private readonly AttitudeNode _node;
    private readonly Smoothing? _smoothing;
    private readonly List<Remark> _remarks = [];
    private readonly BagTopic? _truthTopic;
    private readonly List<TruthMatcher> _matchers = [];
    private readonly bool _isStarted;
    private long _latestNs;
    private long _elapsedNs;

    /// <param name="source">A bag's file or folder.</param>
    /// <param name="settings">The node's settings, whose input topics may be changed to the bag's.</param>
    /// <param name="truthTopic">A topic to score against, or null.</param>
    /// <param name="log">The node's log.</param>
    /// <param name="smooths">Whether each estimate uses later readings too.</param>
    /// <param name="cancellation">Makes this or <see cref="Run"/> throw.</param>
    /// <exception cref="InputException">The bag or the settings cannot be used.</exception>
    public Replayer(
        BagSource source, NodeSettings settings, string? truthTopic, ILogger log, bool smooths = false, CancellationToken cancellation = default)
    {
        _source = source;
        Settings = settings;
        _log = log;
        _cancellation = cancellation;
        Bag = Bag.Open(source, warning => Note(new(warning, IsWarning: true)), cancellation);
        try
        {
            Bag.Notes.ForEach(note => Note(new(note, IsWarning: false)));
            TopicChoice.ChooseInputs(Bag, settings, Note);
            _truthTopic = truthTopic is null ? null : TopicChoice.FindTruth(Bag, truthTopic);
            Transport = new(Bag);
            _smoothing = smooths ? new() : null;
            _node = new(settings, Transport, log, role: _smoothing);
            Transport.Tap(settings.Arguments.Resolve("imu/attitude"), message => OnEstimate((AttitudeEstimate)message));
            if (_truthTopic is not null)
            {
                Compare(_truthTopic, reading => reading.Attitude, OnComparison);
            }
        }
        catch
        {
            _smoothing?.Dispose();
            Bag.Dispose();
            throw;
        }
        finally
        {
            // The log's first line is the node's, which names the transport.
            _isStarted = true;
            _remarks.ForEach(remark => remark.WriteTo(log));
        }
    }

    /// <summary>Raised for each accepted IMU sample. The message is reused.</summary>
    public event Action<AttitudeEstimate>? Estimated;

    public event Action<Comparison>? Compared;

    public string Path => _source.Path;

    public NodeSettings Settings { get; }

    public Bag Bag { get; }

    public BagTransport Transport { get; }

    /// <summary>A handler added to its pipeline runs after each sample's estimate has become <see cref="Latest"/>.</summary>
    public AttitudeNode Node => _node;

    public long SampleCount => _node.SampleCount;

    /// <summary>The time that the samples cover, without gaps of a second or more.</summary>
    public double Seconds => 1e-9 * _elapsedNs;

    public string? TruthTopic => _truthTopic?.Name;

    /// <summary>Empty without a truth.</summary>
    public Score Score { get; } = new();

    /// <summary>The last estimate so far.</summary>
    public AttitudeEstimate Latest { get; private set; } = new();

    /// <summary>What was noticed by the node and about the bag, warnings first.</summary>
    public IEnumerable<Remark> Remarks => _node.Findings.All
        .Select(finding => new Remark($"{finding.Topic}: {finding.Text}", finding.IsWarning) { Finding = finding })
        .Concat(Settings.Arguments.Warnings.Select(warning => new Remark(warning, IsWarning: true)))
        .Concat(_remarks)
        .OrderBy(remark => !remark.IsWarning);

    /// <summary>The settings that the node's findings advise.</summary>
    public IEnumerable<Setting> Advice => _node.Findings.Advice;

    /// <exception cref="InputException">The bag is past a limit, or gives no usable sample, or its truth meets none.</exception>
    /// <param name="showProgress">Is told, from 0 to 1, how far it is.</param>
    /// <param name="savesCalibration">To save_calibration_to alone. False leaves both files to the caller, through <see cref="Node"/>.</param>
    public void Run(Action<double>? showProgress = null, bool savesCalibration = true)
    {
        // Preparing takes about three fifths of the time.
        double prepared = _smoothing is null ? 0 : 0.6;
        _smoothing?.Prepare(_source, Settings, fraction => showProgress?.Invoke(prepared * fraction), _cancellation);
        if (showProgress is not null)
        {
            Estimated += _ => showProgress(prepared + ((1 - prepared) * Bag.Progress));
        }

        _node.Run(_cancellation, savesCalibration: false);
        if (SampleCount == 0)
        {
            string topic = ImuKind.Topic(Settings);
            string? cause = _node.Findings.All.FirstOrDefault(finding => finding.Topic == topic)?.Text;
            throw new InputException(UserText.OneLine($"{Path} has no usable IMU sample on {topic}. {cause}").TrimEnd());
        }

        if (_truthTopic is not null && Score.Count == 0)
        {
            throw new InputException(UserText.OneLine(
                $"Nothing can be scored in {Path}: no message on {TruthTopic} has both a valid attitude "
                + "and a stamp among those of the IMU."));
        }

        if (Score.Count < 0.9 * _truthTopic?.MessageCount)
        {
            string text = $"{TruthTopic}: only {Score.Count} of its {_truthTopic!.MessageCount} messages are scored. "
                + "The others hold no attitude, or are stamped where there is no estimate.";
            Note(new(text, IsWarning: true));
        }

        if (savesCalibration)
        {
            _node.Keeper.LeaveLastingFile();
            _node.SaveCalibrationIfAsked();
        }
    }

    /// <summary>Holds the attitudes on a topic against the estimates at their stamps. Call it before <see cref="Run"/>.</summary>
    /// <param name="attitudeOf">Gives a reading's attitude in the published frames, or null to leave it out.</param>
    public void Compare(BagTopic topic, Func<AttitudeReading, Rotation?> attitudeOf, Action<Comparison> compared)
    {
        var matcher = new TruthMatcher(compared);
        _matchers.Add(matcher);
        AttitudeReading.Subscribe(Settings, new(Settings, Transport), topic.Type, topic.Name, reading =>
        {
            if (!reading.IsMarkedAbsent && attitudeOf(reading) is Rotation attitude)
            {
                matcher.AddTruth(reading.StampNs == 0 && Transport.NowNs > 0 ? Transport.NowNs : reading.StampNs, attitude);
            }
        });
    }

    /// <summary>Logs a remark, and keeps it for the summary and the report.</summary>
    public void Note(Remark remark)
    {
        if (_isStarted)
        {
            remark.WriteTo(_log);
        }

        if (_remarks.Count < MostRemarks)
        {
            _remarks.Add(remark);
        }
    }

    public void Dispose()
    {
        _smoothing?.Dispose();
        Transport.Dispose();
        Bag.Dispose();
    }

    private void OnEstimate(AttitudeEstimate estimate)
    {
        long stampNs = estimate.Header.Stamp.TotalNs;
        _elapsedNs += SampleCount > 1 && Math.Abs(stampNs - _latestNs) < 1_000_000_000 ? stampNs - _latestNs : 0;
        _latestNs = stampNs;
        Latest = estimate;
        Estimated?.Invoke(estimate);
        foreach (TruthMatcher matcher in _matchers)
        {
            matcher.AddEstimate(stampNs, estimate.Mean.ToRotation() ?? default, Mat3.FromRowMajor(estimate.F), estimate.HeadingKnown);
        }
    }

    private void OnComparison(Comparison comparison)
    {
        Score.Add(comparison);
        Compared?.Invoke(comparison);
    }
}
