using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace MfAttitude.Tests;

/// <summary>The messages of one simulated instant, for a test to spoil before they are sent. Null sends none.</summary>
internal sealed class Instant(RobotSample sample, int index)
{
    public RobotSample Sample => sample;

    public int Index => index;

    public double T => sample.Seconds;

    public Imu Imu { get; set; } = Make.Imu(sample.StampNs, sample.Rate, sample.SpecificForce);

    public MagneticField Mag { get; set; } = new() { Header = { Stamp = { TotalNs = sample.StampNs }, FrameId = "imu_link" }, Field = { Value = sample.Field } };

    public SensorCombined Px4Imu { get; set; }

    public VehicleMagnetometer Px4Mag { get; set; }

    /// <summary>What the output is scored against.</summary>
    public Rotation Truth { get; set; } = sample.WorldFromBody;

    public void Restamp(long stampNs) => Imu.Header.Stamp.TotalNs = Mag.Header.Stamp.TotalNs = stampNs;
}

/// <summary>A whole node on a <see cref="MemoryTransport"/>, with its log.</summary>
internal sealed class Rig : ILogEventSink
{
    private readonly List<(double T, AttitudeError Error)> _errors = [];
    private readonly List<(double T, Mat3 F, Rotation Truth)> _beliefs = [];

    /// <param name="args">ROS arguments, split at spaces, in which a bare <c>name:=value</c> is a parameter.</param>
    public Rig(string args = "", bool isLive = false)
        : this(ParameterTable.Load(Arguments(args)), isLive)
    {
    }

    public Rig(NodeSettings settings, bool isLive = false)
    {
        Settings = settings;
        Transport.Listener = Node = new(settings, Transport, new LoggerConfiguration().WriteTo.Sink(this).CreateLogger(), isLive);
    }

    public static TheoryData<string> Filters => ["filter:=full", "filter:=basic"];

    /// <summary>Waved gently through all attitudes for 12 s.</summary>
    public static SimulatedRobot Waved { get; } = new(Motion.Handheld(pace: 0.7, speed: 0.05)) { DurationSeconds = 12, RateHz = 100 };

    public static SimulatedRobot Resting { get; } = Waved with { Motion = Motion.Rest(Rotation.FromRollPitchYaw(0.3, -0.2, 1)) };

    public NodeSettings Settings { get; }

    public MemoryTransport Transport { get; } = new();

    public AttitudeNode Node { get; }

    public List<string> Log { get; } = [];

    public List<string> Warnings => Log.FindAll(line => line.StartsWith("[WARN]", StringComparison.Ordinal));

    public List<AttitudeEstimate> Estimates => Transport.Published<AttitudeEstimate>(Resolve("imu/attitude"));

    public AttitudeEstimate Latest => Transport.Latest<AttitudeEstimate>(Resolve("imu/attitude"));

    public Imu LatestImu => Transport.Latest<Imu>(Resolve("imu/data"));

    public List<TransformStamped> Transforms => [.. Transport.Published<TFMessage>("/tf").SelectMany(message => message.Transforms)];

    public static string[] Arguments(string args)
    {
        string[] words = args.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return [.. words.SelectMany((word, i) => word.Contains(":=") && (i == 0 || words[i - 1][0] != '-') ? ["-p", word] : new[] { word })];
    }

    /// <summary>Plays a robot, and goes on from the present time if something has been played before.</summary>
    public Rig Play(SimulatedRobot robot, Action<Instant> spoil = null)
    {
        long delayNs = Transport.NowNs - SimulatedRobot.StartNs;
        return Play(robot.Run(), spoil, delayNs);
    }

    public Rig Play(IEnumerable<RobotSample> samples, Action<Instant> spoil = null, long delayNs = 0)
    {
        string output = Resolve("imu/attitude");
        foreach ((int index, RobotSample sample) in samples.Index())
        {
            Transport.AdvanceTo(sample.StampNs + delayNs);
            var instant = new Instant(sample, index);
            spoil?.Invoke(instant);
            int before = Transport.CountOn(output);
            Transport.Send(MagnetometerKind.Topic(Settings), instant.Mag);
            Transport.Send(ImuKind.Topic(Settings), instant.Imu);
            Transport.Send(MagnetometerKind.Topic(Settings), instant.Px4Mag);
            Transport.Send(ImuKind.Topic(Settings), instant.Px4Imu);
            if (Transport.CountOn(output) > before)
            {
                _beliefs.Add((sample.Seconds, Transport.Latest<AttitudeEstimate>(output).F.Matrix(), instant.Truth));
                _errors.Add((sample.Seconds, AttitudeError.Between(Transport.Latest<AttitudeEstimate>(output).Mean.Value(), instant.Truth)));
            }
        }

        return this;
    }

    public Rig Finish()
    {
        Node.Run(CancellationToken.None);
        return this;
    }

    public Rig SendStatic(string parent, string child, Rotation parentFromChild, Vec3 origin = default)
    {
        Transport.Send("/tf_static", Make.Tf(0, parent, child, parentFromChild, origin));
        return this;
    }

    /// <summary>The largest error in degrees between two times.</summary>
    public double WorstError(double from = 3, double to = double.MaxValue) => Worst(error => error.Total, from, to);

    public double WorstTilt(double from = 3, double to = double.MaxValue) => Worst(error => error.Inclination, from, to);

    public double RmsTilt() => double.RadiansToDegrees(Math.Sqrt(_errors.Average(entry => entry.Error.Inclination * entry.Error.Inclination)));

    /// <summary>How often the published 95% region held the truth, from a time on.</summary>
    public double Coverage(double from = 0) => _beliefs.Where(entry => entry.T >= from).Average(entry =>
        2 * (ProperSvd.Of(entry.F).S.Sum - entry.F.Dot(entry.Truth.ToMatrix())) < 7.815 ? 1 : 0);

    public DiagnosticStatus Status(string name) =>
        Transport.Latest<DiagnosticArray>("/diagnostics").Status.Single(status => status.Name.EndsWith(": " + name, StringComparison.Ordinal));

    /// <summary>Asserts a finding with a counter in the diagnostics, and a warning with these words that is not repeated often.</summary>
    public Finding AssertSays(string topic, string name, params string[] words)
    {
        Finding finding = Node.Findings.All.SingleOrDefault(candidate => candidate.Topic == topic && candidate.Name == name);
        Assert.True(finding is not null, $"No finding '{name}' on {topic}. The log:\n{string.Join('\n', Log)}");
        Assert.All(words, word => Assert.Contains(word, finding.Text));
        double seconds = 1e-9 * (Transport.NowNs - SimulatedRobot.StartNs);
        Assert.InRange(Warnings.Count(line => line.Contains($"]: {topic}: ") && line.Contains(words[^1])), 1, 1 + (seconds / 5));
        Node.Findings.Review(isLast: true);
        Transport.Wait(1);
        Assert.Contains(Transport.Latest<DiagnosticArray>("/diagnostics").Status.SelectMany(status => status.Values),
            pair => pair.Key == $"{topic}: {name}" && pair.Value == $"{finding.Count}");
        return finding;
    }

    public void AssertNoWarning() => Assert.True(Warnings.Count == 0, string.Join('\n', Warnings));

    public void Emit(LogEvent logEvent)
    {
        using var line = new StringWriter();
        new RosLog(Settings.Arguments.Log.LoggerName).Format(logEvent, line);
        Log.Add(line.ToString());
    }

    private string Resolve(string name) => Settings.Arguments.Resolve(name);

    private double Worst(Func<AttitudeError, double> part, double from, double to) =>
        double.RadiansToDegrees(_errors.Where(entry => entry.T >= from && entry.T < to).Max(entry => part(entry.Error)));
}
