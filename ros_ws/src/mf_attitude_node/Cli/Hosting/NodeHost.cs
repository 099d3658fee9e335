using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Transports;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Serilog;
using Serilog.Core;

namespace MfAttitude.Cli;

/// <summary>Runs the live node on a thread of its own, until SIGINT or SIGTERM.</summary>
internal sealed class NodeHost(NodeSettings settings, Rosout rosout, ILogger log, IHostApplicationLifetime lifetime) : BackgroundService
{
    public static void Run(NodeSettings settings)
    {
        var rosout = new Rosout(settings.Arguments);
        using Logger log = RosLog.Create(settings.Arguments, rosout);
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSerilog(log).AddSingleton(settings).AddSingleton(rosout).AddHostedService<NodeHost>();
        IHost host = builder.Build();
        NodeHost service = host.Services.GetServices<IHostedService>().OfType<NodeHost>().Single();
        host.Run();

        // The host only logs a service's failure, and the exit status must show it.
        if (service.ExecuteTask is { IsFaulted: true } failed)
        {
            failed.GetAwaiter().GetResult();
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.Factory.StartNew(() => RunNode(stoppingToken), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void RunNode(CancellationToken stopping)
    {
        Rehearsal.RunIfCompiledJustInTime(settings);
        using ITransport transport = OpenTransport();
        try
        {
            rosout.Connect(transport);
            new AttitudeNode(settings, transport, log, isLive: true).Run(stopping);
        }
        finally
        {
            rosout.Disconnect();
        }

        lifetime.StopApplication();
    }

    private ITransport OpenTransport()
    {
        RosArguments names = settings.Arguments;
        IEnumerable<string> namedTypes = settings.Declared
            .Where(parameter => parameter.Choices.Length > 0)
            .Select(settings.ValueOf)
            .OfType<string>()
            .Where(choice => choice.Contains("/msg/", StringComparison.Ordinal));
        var identity = new NodeIdentity(names.Name, names.Namespace, names.Enclave);
        return TransportChoice.Open(settings.Get(NodeParameters.Transport), identity, namedTypes, log);
    }
}
