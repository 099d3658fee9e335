using System.Buffers;
using System.Text;
using System.Text.Json;
using MfAttitude.Node;

namespace MfAttitude.Analysis;

/// <summary>The JSON that the page's scripts draw from. Angles are in degrees, and the bias in rad/s.</summary>
internal static class PlotData
{
    /// <summary>How many standard deviations hold 95%, in one dimension and in two.</summary>
    private const double Band = 1.960, Radius = 2.448;

    /// <summary>The writer escapes &lt;, &gt; and &amp;, so the result is safe inside a script element.</summary>
    public static string Of(RunHistory history)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            json.WriteStartArray("sensors");
            Array.ForEach(history.SensorNames, json.WriteStringValue);
            json.WriteEndArray();
            json.WriteStartArray("points");
            foreach (HistoryPoint point in history.Points)
            {
                Write(json, point);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    private static void Write(Utf8JsonWriter json, HistoryPoint point)
    {
        var belief = new MatrixFisher(point.F);
        Mat3 covariance = point.CovarianceInWorld;
        Vec3 variances = EulerAxes.FromWorld(covariance, point.Mean).DiagonalPart;
        json.WriteStartObject();
        json.WriteNumber("t", Math.Round(point.Seconds, 4));
        json.WriteBoolean("headingKnown", point.HeadingKnown);
        Numbers(json, "angles", Degrees(point.Mean.ToRollPitchYaw()));
        Numbers(json, "bands", Spread(Band, variances.X), Spread(Band, variances.Y), Spread(Band, variances.Z));
        Numbers(json, "bounds", Spread(Radius, (covariance[0, 0] + covariance[1, 1]) / 2), Spread(Band, covariance[2, 2]));
        Numbers(json, "bias", point.GyroBias.X, point.GyroBias.Y, point.GyroBias.Z);
        Numbers(json, "mean", Components(point.Mean));
        Numbers(json, "u", Components(belief.PrincipalAxesInWorld));
        Numbers(json, "v", Components(belief.PrincipalAxesInBody));
        Numbers(json, "kappa", belief.Concentrations.X, belief.Concentrations.Y, belief.Concentrations.Z);
        Numbers(json, "states", [.. point.SensorStates.Select(states => (double)states)]);
        if (point.LongestGap != default)
        {
            Numbers(json, "gap", point.LongestGap.Begin, point.LongestGap.End);
        }

        if (point.TruthFromEstimate * point.Mean is Rotation truth)
        {
            Numbers(json, "truth", Components(truth));
            Numbers(json, "trueAngles", Degrees(truth.ToRollPitchYaw()));
            Numbers(json, "errors", Degrees(new(point.LargestError.Inclination, point.LargestError.Heading, point.LargestError.Total)));
        }

        json.WriteEndObject();
    }

    private static double Spread(double deviations, double variance) =>
        Math.Min(double.RadiansToDegrees(deviations * Math.Sqrt(Math.Max(variance, 0))), 180);

    private static double[] Degrees(Vec3 v) => [double.RadiansToDegrees(v.X), double.RadiansToDegrees(v.Y), double.RadiansToDegrees(v.Z)];

    private static double[] Components(Rotation q) => [q.X, q.Y, q.Z, q.W];

    private static void Numbers(Utf8JsonWriter json, string name, params ReadOnlySpan<double> values)
    {
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            json.WriteNumberValue((float)value);
        }

        json.WriteEndArray();
    }
}
