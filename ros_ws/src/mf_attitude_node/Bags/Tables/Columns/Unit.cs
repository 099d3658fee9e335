using System.Globalization;
using System.Text.RegularExpressions;

namespace MfAttitude.Bags;

/// <summary>A unit, and its size in SI.</summary>
internal sealed partial record Unit(string Name, double InSi)
{
    public static readonly Unit Second = new("s", 1);
    public static readonly Unit Millisecond = new("ms", 1e-3);
    public static readonly Unit Microsecond = new("us", 1e-6);
    public static readonly Unit Nanosecond = new("ns", 1e-9);
    public static readonly Unit RadianPerSecond = new("rad/s", 1);
    public static readonly Unit DegreePerSecond = new("deg/s", Math.PI / 180);
    public static readonly Unit MetrePerSecondSquared = new("m/s^2", 1);
    public static readonly Unit StandardGravity = new("g", 9.80665);
    public static readonly Unit MilliG = new("mg", 9.80665e-3);
    public static readonly Unit Tesla = new("T", 1);
    public static readonly Unit Millitesla = new("mT", 1e-3);
    public static readonly Unit Microtesla = new("uT", 1e-6);
    public static readonly Unit Nanotesla = new("nT", 1e-9);
    public static readonly Unit Gauss = new("gauss", 1e-4);
    public static readonly Unit Milligauss = new("mgauss", 1e-7);

    /// <summary>In small letters, without punctuation, and with "per" and "second" cut down.</summary>
    private static readonly (Quantity Quantity, Unit Unit, string[] Spellings)[] Known =
    [
        (Quantity.Time, Second, ["s"]),
        (Quantity.Time, Millisecond, ["ms", "millis"]),
        (Quantity.Time, Microsecond, ["us", "micros"]),
        (Quantity.Time, Nanosecond, ["ns", "nanos"]),
        (Quantity.Rate, RadianPerSecond, ["rads", "rads1", "radps", "rad", "radians", "radianss"]),
        (Quantity.Rate, new("mrad/s", 1e-3), ["mrads", "mrad"]),
        (Quantity.Rate, DegreePerSecond, ["degs", "degs1", "degps", "dps", "deg", "degrees", "degreess"]),
        (Quantity.Rate, new("mdeg/s", Math.PI / 180e3), ["mdegs", "mdps"]),
        (Quantity.Rate, new("deg/h", Math.PI / 180 / 3600), ["degh", "deghr", "dph"]),
        (Quantity.Rate, new("rev/s", Math.Tau), ["revs"]),
        (Quantity.Rate, new("rpm", Math.PI / 30), ["rpm"]),
        (Quantity.Force, MetrePerSecondSquared, ["ms2", "mss", "mps2", "mpss"]),
        (Quantity.Force, new("cm/s^2", 0.01), ["cms2", "cmss"]),
        (Quantity.Force, new("ft/s^2", 0.3048), ["fts2", "ftss", "fps2", "fpss", "ftps2"]),
        (Quantity.Force, StandardGravity, ["g", "gs", "gf", "gforce"]),
        (Quantity.Force, MilliG, ["mg", "millig"]),
        (Quantity.Field, Tesla, ["t", "tesla"]),
        (Quantity.Field, Millitesla, ["mt", "millitesla"]),
        (Quantity.Field, Microtesla, ["ut", "utesla", "microtesla"]),
        (Quantity.Field, Nanotesla, ["nt", "nanotesla"]),
        (Quantity.Field, Gauss, ["g", "ga", "gs", "gauss"]),
        (Quantity.Field, Milligauss, ["mg", "mga", "mgauss", "milligauss"]),
    ];

    /// <summary>Null if the text is no unit of this quantity. A factor may come first, as in <c>0.061 deg/s</c>.</summary>
    public static Unit? Of(Quantity quantity, string text)
    {
        Match factor = Factor().Match(text);
        string spelling = Spell(text[factor.Length..]);
        quantity = quantity == Quantity.Gravity ? Quantity.Force : quantity;
        Unit? unit = Array.Find(Known, known => known.Quantity == quantity && known.Spellings.Contains(spelling)).Unit;
        if (unit is null || !factor.Success)
        {
            return unit;
        }

        double times = double.Parse(factor.Groups["number"].Value, CultureInfo.InvariantCulture);
        return times is > 1e-9 and < 1e9 ? new($"{factor.Groups["number"]} {unit.Name}", times * unit.InSi) : null;
    }

    /// <summary>The sensor that reads in this unit, if any. A "g" is taken for gravity's, not for gauss.</summary>
    public static Quantity SensorOf(string text) =>
        Array.Find([Quantity.Rate, Quantity.Force, Quantity.Field], quantity => Of(quantity, text) is not null);

    /// <summary>Whether it stands where a unit would, and leaves the unit open.</summary>
    public static bool IsUnstated(string text) =>
        Spell(text) is "" or "raw" or "lsb" or "counts" or "au" or "nounits" or "utc" or "unix" or "epoch";

    private static string Spell(string text) => Filler().Replace(SecondWord().Replace(Cell.Fold(text).ToLowerInvariant(), "s"), "");

    [GeneratedRegex(@"^(?<number>[0-9]{1,20}(\.[0-9]{1,20})?([eE][-+]?[0-9]{1,2})?)[ *]*(?=[^ */0-9.])")]
    private static partial Regex Factor();

    [GeneratedRegex("sec(ond)?s?")]
    private static partial Regex SecondWord();

    [GeneratedRegex("per|[^a-z0-9]")]
    private static partial Regex Filler();
}
