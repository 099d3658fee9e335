using System.Runtime.InteropServices;
using System.Text.Json;

namespace MfAttitude.Analysis;

/// <summary>The JSON that the page's scripts draw from. Its tables are rows of little-endian 32-bit floats, in base 64.</summary>
internal static class PlotData
{
    private const double BytesPerNumber = sizeof(float) * 4 / 3.0;

    /// <summary>For the cloud and the names.</summary>
    private const int OtherBytes = 150_000;

    private const int LongestName = 100;

    /// <summary>The writer escapes &lt;, &gt; and &amp;, so the result is safe inside a script element.</summary>
    public static void Write(Stream output, RunRecorder recorder, int mostBytes)
    {
        RunHistory history = recorder.History;
        history.ThinTo((long)((mostBytes - OtherBytes) / BytesPerNumber));
        using var json = new Utf8JsonWriter(output);
        json.WriteStartObject();
        json.WriteNumber("seconds", history.Seconds);
        json.WriteNumber("stride", history.Stride);
        WriteSensors(json, recorder.Sensors);
        WriteOthers(json, recorder.Others);
        WriteField(json, recorder.Field);
        json.WriteStartObject("tracks");
        foreach (Track track in history.Tracks)
        {
            WriteTable(json, track.Name, track.Width, track.Take(history.Count));
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static string Shortened(string name) => name.Length > LongestName ? $"{name[..LongestName]}…" : name;

    private static void WriteSensors(Utf8JsonWriter json, SensorHistory[] sensors)
    {
        json.WriteStartArray("sensors");
        Array.ForEach(sensors, each => json.WriteStringValue(Shortened(each.Sensor.Name)));
        json.WriteEndArray();
    }

    private static void WriteOthers(Utf8JsonWriter json, IEnumerable<ComparisonHistory> others)
    {
        json.WriteStartArray("others");
        foreach (ComparisonHistory other in others)
        {
            json.WriteStartObject();
            json.WriteString("track", $"other{other.Index}");
            json.WriteString("name", other.IsTruth ? "truth" : Shortened(other.Topic));
            json.WriteBoolean("isTruth", other.IsTruth);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteField(Utf8JsonWriter json, FieldHistory field)
    {
        (string unit, double factor) = field.Unit;
        json.WriteString("fieldUnit", unit);
        json.WriteNumber("fieldFactor", factor);
        IEnumerable<double> rows = field.Cloud.SelectMany(each =>
            new[] { each.Seconds, each.Before.X, each.Before.Y, each.Before.Z, each.After.X, each.After.Y, each.After.Z });
        WriteTable(json, "cloud", 7, [.. rows.Select(value => (float)value)]);
    }

    private static void WriteTable(Utf8JsonWriter json, string name, int width, ReadOnlySpan<float> values)
    {
        json.WriteStartObject(name);
        json.WriteNumber("width", width);
        json.WriteBase64String("values", MemoryMarshal.AsBytes(values));
        json.WriteEndObject();
        json.Flush();
    }
}
