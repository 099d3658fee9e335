using MfAttitude.Ros;
using Serilog;

namespace MfAttitude.Node;

/// <summary>Logs the settings in force, and those that were given in vain.</summary>
internal static class StartupLog
{
    public static void Write(NodeSettings settings, IEnumerable<ISensor> sensors, ILogger log)
    {
        IEnumerable<string> shown = settings.Declared
            .Where(parameter => parameter.IsAlwaysLogged || settings.IsGiven(parameter))
            .Select(parameter => $"{parameter.Name}={Parameter.ToYaml(settings.ValueOf(parameter))}");
        log.Information("Settings: {Settings}; the rest at their defaults.", string.Join(", ", shown));
        log.Information("Inputs: {Inputs}.", string.Join(", ", sensors.Select(sensor => $"{sensor.Name} on {sensor.Topic}")));
        if (settings.IsGiven(NodeParameters.Gain) || settings.IsGiven(NodeParameters.Zeta))
        {
            log.Information("gain and zeta are not needed, and have no effect: this filter weighs each sensor by its noise.");
        }

        if (settings.Get(FrameParameters.Declination) is var declination and (> 0.7 or < -0.7))
        {
            log.Warning("declination is {Given} radians, which looks like degrees. If so, set it to {Radians}.", declination, Math.Round(double.DegreesToRadians(declination), 4));
        }

        foreach (string warning in settings.Arguments.Warnings)
        {
            log.Warning("{Warning}", warning);
        }
    }

    public static void WriteLive(Endpoints endpoints, ILogger log)
    {
        if (endpoints.LacksServices)
        {
            log.Information("ros2 param and the node's services are off: they need librcl, or RMW_IMPLEMENTATION=rmw_cyclonedds_cpp.");
        }

        foreach (string unused in endpoints.UnusedQosOverrides)
        {
            log.Warning("{Name} has no effect, as the node has no such endpoint. Give the topic's full name, after remapping.", unused);
        }
    }
}
