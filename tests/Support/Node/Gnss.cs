using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>Makes fixes near a place, through Earth-centred coordinates so as not to share the node's formula.</summary>
internal sealed record Gnss(double Latitude = 48, double Longitude = 11)
{
    private const double Major = 6_378_137;
    private const double Minor = 6_356_752.314_245;
    private const double EccentricitySquared = 1 - (Minor * Minor / (Major * Major));

    public NavSatFix Fix(long stampNs, Vec3 enuMetres, double variance = 1)
    {
        double latitude = double.DegreesToRadians(Latitude);
        Rotation earthFromEnu = Rotation.FromRollPitchYaw((Math.PI / 2) - latitude, 0, double.DegreesToRadians(Longitude + 90));
        Vec3 up = earthFromEnu * Vec3.UnitZ;
        Vec3 point = (NormalRadius(latitude) * (up with { Z = (1 - EccentricitySquared) * up.Z })) + (earthFromEnu * enuMetres);
        double fromAxis = double.Hypot(point.X, point.Y);
        for (int i = 0; i < 8; i++)
        {
            latitude = Math.Atan2(point.Z + (EccentricitySquared * NormalRadius(latitude) * Math.Sin(latitude)), fromAxis);
        }

        return new()
        {
            Header = { Stamp = { TotalNs = stampNs }, FrameId = "gps" },
            Latitude = double.RadiansToDegrees(latitude),
            Longitude = double.RadiansToDegrees(Math.Atan2(point.Y, point.X)),
            Altitude = (fromAxis / Math.Cos(latitude)) - NormalRadius(latitude),
            PositionCovariance = { [0] = variance, [4] = variance, [8] = 4 * variance },
        };
    }

    private static double NormalRadius(double latitude) => Major / Math.Sqrt(1 - (EccentricitySquared * Math.Pow(Math.Sin(latitude), 2)));
}
