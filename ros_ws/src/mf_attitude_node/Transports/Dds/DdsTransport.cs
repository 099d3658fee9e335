using MfAttitude.Ros;
using MfAttitude.Ros.Messages;
using Serilog;

namespace MfAttitude.Transports.Dds;

/// <summary>The built-in transport: it speaks ROS 2's conventions over Cyclone DDS, and needs no ROS installation.</summary>
internal sealed class DdsTransport : LiveTransport
{
    private const int ErrorLogPeriodMs = 10_000;

    private static readonly Qos ServiceQos = new(Reliable: true, TransientLocal: false, Depth: 100);

    private readonly List<DdsReader> _readers = [];
    private readonly List<DdsWriter> _writers = [];
    private readonly List<ServiceReplies> _services = [];
    private readonly DdsSettings _settings;
    private readonly Participant _participant;
    private readonly GraphAnnouncer _announcer;
    private readonly ILogger _log;
    private long _nextErrorLogMs;
    private int _checkedReaders;

    public DdsTransport(DdsSettings settings, NodeIdentity node, ILogger log)
    {
        _settings = settings;
        _log = log;
        _participant = new(settings, node.Enclave ?? "/");
        _announcer = new(_participant, node, settings.Distro);
    }

    public override string Name => $"built-in DDS (Cyclone, domain {_settings.DomainId}){Remark}";

    public override void Subscribe<T>(string topic, Qos qos, Action<T> handler) =>
        AddReader(topic, DdsNames.Topic(topic), qos, () => new T(), (message, _) => handler((T)message));

    public override IPublisher<T> Advertise<T>(string topic, Qos qos) => AddWriter(topic, DdsNames.Topic(topic), qos, new T());

    public override bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
    {
        if (!_settings.OffersServices)
        {
            return false;
        }

        var replies = new ServiceReplies(AddWriter(service, DdsNames.Replies(service), ServiceQos, new ServiceCall(new TResponse())));
        _services.Add(replies);
        DdsReader? requests = null;
        void Answer(IMessage message, ulong sender)
        {
            if (ServiceReplies.FindCaller(requests!.Handle, sender) is { } caller)
            {
                var request = (ServiceCall)message;
                var response = new TResponse();
                handler((TRequest)request.Body, response);
                replies.Send(caller, new(response) { Client = request.Client, Sequence = request.Sequence });
            }
        }

        requests = AddReader(service, DdsNames.Requests(service), ServiceQos, () => new ServiceCall(new TRequest()), Answer);
        return true;
    }

    public override void Dispose()
    {
        _announcer.Withdraw();
        _participant.Dispose();
        _readers.ForEach(reader => CycloneLog.SampleRefused -= reader.CountIfOwn);
    }

    protected override void Start()
    {
        foreach (string shortcoming in _settings.Shortcomings)
        {
            _log.Warning("{Shortcoming:l} The node from colcon build has no such limit, in a sourced ROS 2.", shortcoming);
        }
    }

    protected override void Inspect(ITransportListener listener)
    {
        bool graphChanged = _participant.UpdatePublications() || _checkedReaders != _readers.Count;
        _checkedReaders = _readers.Count;
        _announcer.Update();
        _services.ForEach(service => service.SendHeld());

        // By index, since the listener may create endpoints.
        for (int i = 0; i < _writers.Count; i++)
        {
            _writers[i].ReportFaults(listener);
        }

        for (int i = 0; i < _readers.Count; i++)
        {
            _readers[i].ReportFaults(listener);
            if (graphChanged)
            {
                _readers[i].ReportWrongTypes(listener, _participant.Publications);
            }
        }

        if (Environment.TickCount64 >= _nextErrorLogMs && CycloneLog.TakeError() is { } error)
        {
            _nextErrorLogMs = Environment.TickCount64 + ErrorLogPeriodMs;
            _log.Warning("Cyclone DDS: {Error:l}.", error);
        }
    }

    private DdsReader AddReader(string name, string ddsTopic, Qos qos, Func<IMessage> create, Action<IMessage, ulong> handler)
    {
        _readers.Add(new(_participant, name, ddsTopic, create(), qos, Inbox.AddLane(qos.Depth, create, handler)));
        CycloneLog.SampleRefused += _readers[^1].CountIfOwn;
        return _readers[^1];
    }

    private DdsWriter AddWriter(string name, string ddsTopic, Qos qos, IMessage example)
    {
        _writers.Add(new(_participant, name, ddsTopic, example, qos));
        return _writers[^1];
    }
}
