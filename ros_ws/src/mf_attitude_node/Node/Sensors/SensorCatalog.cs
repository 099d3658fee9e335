namespace MfAttitude.Node;

/// <summary>The one place that names every kind of sensor.</summary>
internal static class SensorCatalog
{
    public static readonly SensorKind[] Kinds =
        [new ImuKind(), new MagnetometerKind(), new AttitudeSourceKind(), new HeadingSourceKind(), new DirectionSourceKind(), new VelocitySourceKind()];

    /// <summary>Makes the sensors beside the IMU that the settings ask for. Each subscribes to its topic.</summary>
    public static AidingSensor[] CreateAids(SensorContext context)
    {
        List<AidingSensor> aids = [];
        Array.ForEach(Kinds, kind => aids.AddRange(kind.Create(context, aids.Count(aid => aid is not Magnetometer))));
        return [.. aids];
    }
}
