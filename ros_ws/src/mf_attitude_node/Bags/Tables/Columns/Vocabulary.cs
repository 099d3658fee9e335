using System.Text.RegularExpressions;

namespace MfAttitude.Bags;

/// <summary>The words that columns are named with, and how a name falls into them whatever its letter case.</summary>
internal static partial class Vocabulary
{
    public static readonly string[] Axes = ["x", "y", "z"];

    public static readonly Dictionary<string, Quantity> Sensors = new[]
    {
        (Quantity.Rate, "gy gyro gyr gyros gyroscope gyrometer omega rate as"),
        (Quantity.Force, "ac acc acce accl accel accelero accelerometer acceleration gf gforce"),
        (Quantity.Gravity, "gravity grav"),
        (Quantity.Field, "mag magn magnet magneto magnetic magnetometer compass"),
        (Quantity.Attitude, "quat quaternion quaternions orientation ori"),
    }.SelectMany(sensor => sensor.Item2.Split(' ').Select(word => (word, sensor.Item1))).ToDictionary();

    /// <summary>Symbols, which count only where no word names a sensor.</summary>
    public static readonly Dictionary<string, Quantity> Symbols = new()
    {
        ["g"] = Quantity.Rate,
        ["w"] = Quantity.Rate,
        ["a"] = Quantity.Force,
        ["m"] = Quantity.Field,
        ["b"] = Quantity.Field,
        ["h"] = Quantity.Field,
        ["q"] = Quantity.Attitude,
    };

    /// <summary>They say nothing beside an axis.</summary>
    public static readonly string[] Idle = Split("axis value element");

    public static readonly string[] Angular = Split("angular ang rotation rotational rot");
    public static readonly string[] Velocity = Split("velocity vel speed");
    public static readonly string[] Times = Split("t ts time timestamp timestamps stamp datetime epoch elapsed utc unix zeit temps tiempo");
    public static readonly string[] TimeUnits = Split(
        "s sec secs second seconds ms msec millis milliseconds us usec micros microseconds ns nsec nsecs nanos nanosec nanoseconds");

    /// <summary>Units of time that are not read, and must not pass for seconds.</summary>
    public static readonly string[] LongTimeUnits = Split("mins minute minutes h hr hrs hour hours day days");

    /// <summary>They mark the sensor's own clock, which is better than that of whoever received its data.</summary>
    public static readonly string[] SensorClocks = Split("header sample chip sensor device millis micros");
    public static readonly string[] Counters = Split("n counter count seq sequence index idx sample frame");

    /// <summary>They mark a second choice, where there are two.</summary>
    public static readonly string[] Lesser = Split("raw uncalibrated uncal uncalib linear lin user filtered filt motion");

    /// <summary>They mark what is not a reading in the sensor's axes, whatever else the name says.</summary>
    public static readonly string[] Excluded = Split(
        "bias offset ofs cov covariance var variance std stddev sigma error err noise drift mean min max range scale accuracy status "
        + "delta inc integral diff dt duration interval period zone target desired setpoint cmd earth world global ned enu free "
        + "euler angle");

    private const int LongestWord = 48;

    private static readonly HashSet<string> All =
    [
        .. Sensors.Keys, .. Angular, .. Velocity, .. Times, .. TimeUnits, .. SensorClocks, .. Counters, .. Lesser, .. Excluded,
        .. Idle, .. Split("imu field packet fine total calibrated cal corrected rad deg dps"),
    ];

    /// <summary>In small letters: <c>RawGyroX</c>, <c>RAWGYROX</c> and <c>raw_gyro.x</c> all give raw, gyro and x.</summary>
    public static string[] WordsOf(string name) =>
    [
        .. from run in Run().Matches(name)
           from word in Segment(run.Value) ?? Hump().Split(run.Value).SelectMany(part => Segment(part) ?? [part.ToLowerInvariant()])
           select word,
    ];

    private static string[] Split(string words) => words.Split(' ');

    private static string[]? Segment(string run) => run.ToLowerInvariant() switch
    {
        { Length: > LongestWord } => null,
        [char symbol, 'x' or 'y' or 'z' or 'w'] pair when Symbols.ContainsKey($"{symbol}") => [pair[..1], pair[1..]],
        var letters => KnownWordsOf(letters),
    };

    /// <summary>Null unless the letters are all known words. Each is the longest that fits, and only an axis is one letter.</summary>
    private static string[]? KnownWordsOf(string letters)
    {
        if (All.Contains(letters) || letters is "x" or "y" or "z" or "w")
        {
            return [letters];
        }

        for (int length = letters.Length - 1; length > 0; length--)
        {
            string word = letters[..length];
            if (length > 1 ? All.Contains(word) : Axes.Contains(word))
            {
                return KnownWordsOf(letters[length..]) is { } rest ? [word, .. rest] : null;
            }
        }

        return null;
    }

    [GeneratedRegex(@"\p{L}+|[0-9]+")]
    private static partial Regex Run();

    [GeneratedRegex("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")]
    private static partial Regex Hump();
}
