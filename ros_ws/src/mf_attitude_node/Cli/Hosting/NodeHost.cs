using MfAttitude.Node;
using MfAttitude.Ros;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Serilog;

namespace MfAttitude.Cli;

/// <summary>Runs the live node on a thread of its own, until SIGINT or SIGTERM.</summary>
internal sealed class NodeHost(NodeSettings settings, Func<ITransport> openTransport, ILogger log, IHostApplicationLifetime lifetime) : BackgroundService
{
    public static void Run(NodeSettings settings, Func<ITransport> openTransport, ILogger log)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSerilog(log).AddSingleton(settings).AddSingleton(openTransport).AddHostedService<NodeHost>();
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
        using (ITransport transport = openTransport())
        {
            new AttitudeNode(settings, transport, log, isLive: true).Run(stopping);
        }

        lifetime.StopApplication();
    }
}
