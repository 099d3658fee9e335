using System.Diagnostics;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using MfAttitude.Transports.Dds;

namespace MfAttitude.Cli;

/// <summary>Publishes a simulated robot's sensors in real time, and shows how far the node's answers are from the truth.</summary>
internal sealed class LiveRobot : IDisposable
{
    private const int PatienceMs = 30_000;

    private static readonly Qos Reliable = new(Reliable: true, TransientLocal: false, Depth: 1000);
    private static readonly double[] ShownSeconds = [0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9];

    private readonly Dictionary<long, RobotSample> _unanswered = [];
    private readonly DdsTransport _transport;
    private readonly IPublisher<Imu> _imuPublisher;
    private readonly IPublisher<MagneticField> _fieldPublisher;
    private TextWriter _table = TextWriter.Null;
    private double _errorDegrees = double.NaN;
    private int _rows;
    private bool _heardNode;

    public LiveRobot(DdsSettings settings)
    {
        _transport = new(settings, new("simulated_robot"), Serilog.Core.Logger.None);
        _imuPublisher = _transport.Advertise<Imu>("/imu/data_raw", Reliable);
        _fieldPublisher = _transport.Advertise<MagneticField>("/imu/mag", Reliable);
        _transport.Subscribe<AttitudeEstimate>("/imu/attitude", Reliable, Show);
        _transport.Subscribe<DiagnosticArray>("/diagnostics", Reliable, _ => _heardNode = true);
    }

    /// <summary>Once its diagnostics arrive, the node has discovered this robot too.</summary>
    public void WaitForNode(Func<bool> giveUp)
    {
        if (!ReceiveUntil(() => giveUp() || (_heardNode && _imuPublisher.IsWanted && _fieldPublisher.IsWanted)))
        {
            throw new InputException("The node was not heard on loopback. Is UDP to 127.0.0.1 blocked?");
        }
    }

    /// <summary>Returns the last error, in degrees.</summary>
    public double Play(IEnumerable<RobotSample> samples, TextWriter table)
    {
        _table = table;
        var imu = new Imu { Header = { FrameId = "imu_link" }, OrientationCovariance = { [0] = -1 } };
        var field = new MagneticField { Header = { FrameId = "imu_link" } };
        var clock = Stopwatch.StartNew();
        foreach (RobotSample sample in samples)
        {
            ReceiveUntil(() => clock.Elapsed.TotalSeconds >= sample.Seconds);
            imu.Header.Stamp.TotalNs = field.Header.Stamp.TotalNs = sample.StampNs;
            imu.AngularVelocity.Value = sample.Rate;
            imu.LinearAcceleration.Value = sample.SpecificForce;
            field.Field.Value = sample.Field;
            _unanswered[sample.StampNs] = sample;
            _fieldPublisher.Publish(field);
            _imuPublisher.Publish(imu);
        }

        ReceiveUntil(() => _unanswered.Count == 0, patienceMs: 1000);
        return _errorDegrees;
    }

    public void Dispose() => _transport.Dispose();

    private bool ReceiveUntil(Func<bool> done, int patienceMs = PatienceMs)
    {
        for (long end = Environment.TickCount64 + patienceMs; !done() && Environment.TickCount64 < end;)
        {
            _transport.Inbox.DeliverOne(timeoutMs: 1);
        }

        return done();
    }

    private void Show(AttitudeEstimate estimate)
    {
        if (!_unanswered.Remove(estimate.Header.Stamp.TotalNs, out RobotSample sample))
        {
            return;
        }

        Quaternion mean = estimate.Mean;
        _errorDegrees = double.RadiansToDegrees(Rotation.FromQuaternion(mean.X, mean.Y, mean.Z, mean.W).AngleTo(sample.WorldFromBody));
        if (_rows < ShownSeconds.Length && sample.Seconds >= ShownSeconds[_rows])
        {
            if (_rows++ == 0)
            {
                _table.WriteLine("\nThe robot lies level for 3 s and is then waved about. "
                    + "The node starts out sure that it is upside down.\n");
                _table.WriteLine("    time    error   spread");
            }

            double spreadDegrees = double.RadiansToDegrees(Math.Sqrt(Mat3.FromRowMajor(estimate.Covariance).Trace));
            string bar = new('#', (int)Math.Round(_errorDegrees / 4));
            _table.WriteLine($"{sample.Seconds,6:F2} s {_errorDegrees,7:F2}° {spreadDegrees,7:F2}°  {bar}".TrimEnd());
        }
    }
}
