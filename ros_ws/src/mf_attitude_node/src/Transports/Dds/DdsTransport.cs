using MfAttitude.Node.Messages;
using Serilog;

namespace MfAttitude.Node.Transports.Dds;

/// <summary>The built-in transport: it speaks ROS 2's conventions over Cyclone DDS, and needs no ROS installation.</summary>
internal sealed class DdsTransport : LiveTransport
{
    private const int ErrorLogPeriodMs = 10_000;

    private static readonly Qos ServiceQos = new(Reliable: true, TransientLocal: false, Depth: 100);

    private readonly List<DdsReader> readers = [];
    private readonly List<DdsWriter> writers = [];
    private readonly List<ServiceReplies> services = [];
    private readonly DdsSettings settings;
    private readonly Participant participant;
    private readonly GraphAnnouncer announcer;
    private readonly ILogger log;
    private long nextErrorLogMs;
    private int checkedReaders;

    public DdsTransport(DdsSettings settings, string nodeName, string nodeNamespace, ILogger log, string? enclave = null)
    {
        (this.settings, this.log) = (settings, log);
        participant = new(settings, enclave ?? "/");
        announcer = new(participant, nodeName, nodeNamespace, settings.Distro);
    }

    public override string Name => $"built-in DDS (Cyclone, domain {settings.DomainId}){Remark}";

    /// <summary>Ends the name, to say why this transport was chosen.</summary>
    public string Remark { get; init; } = "";

    public override void Subscribe<T>(string topic, Qos qos, Action<T> handler) =>
        AddReader(topic, DdsNames.Topic(topic), qos, () => new T(), (message, _) => handler((T)message));

    public override IPublisher<T> Advertise<T>(string topic, Qos qos) => AddWriter(topic, DdsNames.Topic(topic), qos, new T());

    public override bool TryServe<TRequest, TResponse>(string service, Action<TRequest, TResponse> handler)
    {
        if (!settings.OffersServices)
        {
            return false;
        }

        var replies = new ServiceReplies(AddWriter(service, DdsNames.Replies(service), ServiceQos, new ServiceCall(new TResponse())));
        services.Add(replies);
        DdsReader? requests = null;
        requests = AddReader(service, DdsNames.Requests(service), ServiceQos, () => new ServiceCall(new TRequest()), (message, sender) =>
        {
            if (ServiceReplies.FindCaller(requests!.Handle, sender) is { } caller)
            {
                (var request, var response) = ((ServiceCall)message, new TResponse());
                handler((TRequest)request.Body, response);
                replies.Send(caller, new(response) { Client = request.Client, Sequence = request.Sequence });
            }
        });
        return true;
    }

    public override void Dispose()
    {
        participant.Dispose();
        readers.ForEach(reader => CycloneLog.SampleRefused -= reader.CountIfOwn);
    }

    protected override void Start()
    {
        if (settings.AsksForSecurity)
        {
            log.Warning("ROS_SECURITY_ENABLE is true, but the built-in DDS transport has no security: this node runs open. The rcldotnet transport has it.");
        }
    }

    protected override void Inspect(ITransportListener listener)
    {
        bool graphChanged = participant.UpdatePublications() || checkedReaders != readers.Count;
        checkedReaders = readers.Count;
        announcer.Update();
        services.ForEach(service => service.SendHeld());

        // By index, since the listener may create endpoints.
        for (int i = 0; i < writers.Count; i++)
        {
            writers[i].ReportFaults(listener);
        }

        for (int i = 0; i < readers.Count; i++)
        {
            readers[i].ReportFaults(listener);
            if (graphChanged)
            {
                readers[i].ReportWrongTypes(listener, participant.Publications);
            }
        }

        if (Environment.TickCount64 >= nextErrorLogMs && CycloneLog.TakeError() is { } error)
        {
            nextErrorLogMs = Environment.TickCount64 + ErrorLogPeriodMs;
            log.Warning("Cyclone DDS: {Error:l}.", error);
        }
    }

    private DdsReader AddReader(string name, string ddsTopic, Qos qos, Func<IMessage> create, Action<IMessage, ulong> handler)
    {
        readers.Add(new(participant, name, ddsTopic, create(), qos, Inbox.AddLane(qos.Depth, create, handler)));
        CycloneLog.SampleRefused += readers[^1].CountIfOwn;
        return readers[^1];
    }

    private DdsWriter AddWriter(string name, string ddsTopic, Qos qos, IMessage example)
    {
        writers.Add(new(participant, name, ddsTopic, example, qos));
        return writers[^1];
    }
}
