using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>The one place that names every kind of sensor. A new one takes an entry in each of these two members.</summary>
internal static class SensorCatalog
{
    public static readonly SensorKind[] Kinds =
        [new ImuKind(), new MagnetometerKind(), new AttitudeSourceKind(), new DirectionSourceKind(), new VelocitySourceKind()];

    /// <summary>Makes the sensors beside the IMU that the settings ask for. Each subscribes to its topic.</summary>
    public static AidingSensor[] CreateAids(
        NodeSettings settings,
        Endpoints endpoints,
        Findings findings,
        PublishedFrames frames,
        ImuClock clock,
        FilterDriver driver,
        ImuSensor imu,
        Diagnostician diagnostician)
    {
        List<AidingSensor> aids = [];
        if (settings.Get(MagnetometerKind.UseMag))
        {
            SensorFindings own = findings.Of(MagnetometerKind.Name, MagnetometerKind.Topic(settings));
            aids.Add(new Magnetometer(settings, endpoints, own, frames, clock, driver, imu.RateUnit, diagnostician));
        }

        int sources = 0;
        foreach (string name in settings.Get(AttitudeSourceKind.Names))
        {
            SensorFindings own = findings.Of(name, AttitudeSourceKind.TopicOf(settings, name));
            aids.Add(new AttitudeSource(sources++, settings, endpoints, own, frames, clock, driver, diagnostician));
        }

        foreach (string name in settings.Get(DirectionSourceKind.Names))
        {
            SensorFindings own = findings.Of(name, DirectionSourceKind.TopicOf(settings, name));
            aids.Add(new DirectionSource(sources++, settings, endpoints, own, frames, clock, driver, diagnostician));
        }

        foreach ((int index, string name) in settings.Get(VelocitySourceKind.Names).Index())
        {
            SensorFindings own = findings.Of(name, VelocitySourceKind.TopicOf(settings, name));
            aids.Add(new VelocitySource(index, settings, endpoints, own, frames, clock, driver));
        }

        return [.. aids];
    }
}
