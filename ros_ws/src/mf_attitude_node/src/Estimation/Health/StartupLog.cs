using MfAttitude.Node.Hosting;
using MfAttitude.Node.Parameters;
using Serilog;

namespace MfAttitude.Node.Estimation;

/// <summary>Logs the settings in force, and those that were given in vain.</summary>
internal static class StartupLog
{
    public static void Write(NodeSettings settings, IEnumerable<ISensor> sensors, ILogger log)
    {
        Parameter[] always = [ParameterTable.Filter, ParameterTable.Propagator, ParameterTable.MotionModel, ParameterTable.UseMag, ParameterTable.WorldFrame];
        IEnumerable<Parameter> shown = settings.Declared.Where(parameter => settings.IsGiven(parameter) || always.Any(key => key.Name == parameter.Name));
        log.Information("Settings: {Settings}; the rest at their defaults.",
            string.Join(", ", shown.Select(parameter => $"{parameter.Name}={Parameter.ToYaml(settings.ValueOf(parameter))}")));
        log.Information("Inputs: {Inputs}.", string.Join(", ", sensors.Select(sensor => $"{sensor.Name} on {sensor.Topic}")));
        if (settings.IsGiven(ParameterTable.Gain) || settings.IsGiven(ParameterTable.Zeta))
        {
            log.Information("gain and zeta are not needed, and have no effect: this filter weighs each sensor by its noise.");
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
            log.Information("ros2 param and the node's services are off: they need rcldotnet, or RMW_IMPLEMENTATION=rmw_cyclonedds_cpp.");
        }

        foreach (string unused in endpoints.UnusedQosOverrides)
        {
            log.Warning("{Name} has no effect, as the node has no such endpoint. Give the topic's full name, after remapping.", unused);
        }
    }
}
