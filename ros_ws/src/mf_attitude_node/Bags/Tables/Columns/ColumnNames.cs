using System.Text.RegularExpressions;

namespace MfAttitude.Bags;

/// <summary>Tells from a column's name what it holds, about which axis, and in which unit.</summary>
internal static partial class ColumnNames
{
    private const int LongestName = 300;

    /// <summary>The rank of a column that only its unit explains, as one named in another language.</summary>
    private const int UnnamedRank = 2;

    /// <param name="index">Its place in a row.</param>
    /// <param name="name">Its name, which may hold a unit.</param>
    /// <param name="context">What says which sensor a bare axis is of: a heading above it, or the file's name.</param>
    public static Column Read(int index, string name, string context = "")
    {
        var column = new Column(index, name);
        string text = name.Length > LongestName ? "" : Cell.Fold(name);
        Match brackets = LastBrackets().Match(text);
        bool holdsAxis = brackets.Groups["unit"].Value is [char only] && "0123xyzXYZ".Contains(only);
        if (brackets.Success && !holdsAxis)
        {
            Column withUnit = column with { UnitText = brackets.Groups["unit"].Value.Trim() };
            Column read = Interpret(withUnit, Vocabulary.WordsOf(text.Remove(brackets.Index, brackets.Length)), context);
            if (read.Quantity != Quantity.None)
            {
                return read;
            }
        }

        return Interpret(column, Vocabulary.WordsOf(text), context);
    }

    /// <summary>The sensor that a text such as a file's name speaks of, if any.</summary>
    public static Quantity SensorIn(string text) => NamedSensor(Vocabulary.WordsOf(Cell.Fold(text)));

    private static Column Interpret(Column column, string[] words, string context)
    {
        if (words.AsSpan().ContainsAny(Vocabulary.Excluded))
        {
            return column;
        }

        int axisAt = AxisIn(words);
        return axisAt < 0 || words.AsSpan().ContainsAny("time", "timestamp")
            ? AsClock(column with { Words = words })
            : AsAxis(column with { Axis = words[axisAt][0], Words = [.. words[..axisAt], .. words[(axisAt + 1)..]] }, context);
    }

    /// <summary>A digit is an axis only beside a sensor's word or a q, since m1 to m4 are as likely motors.</summary>
    private static int AxisIn(string[] words)
    {
        Quantity named = NamedSensor(words);
        bool isQuaternion = named == Quantity.Attitude || (named == Quantity.None && words.Contains("q"));
        return words.Count(Vocabulary.Axes.Contains) switch
        {
            1 => words.AsSpan().IndexOfAny(Vocabulary.Axes),
            0 when words is ["w", ..] && words.Skip(1).All(Vocabulary.Idle.Contains) => 0,
            0 when isQuaternion && words.Contains("w") => Array.LastIndexOf(words, "w"),
            0 when isQuaternion || named != Quantity.None => Array.FindLastIndex(words, word => word is [>= '0' and <= '9']),
            _ => -1,
        };
    }

    /// <summary>The last sensor named counts, as a path goes from the general to the particular.</summary>
    private static Quantity NamedSensor(string[] words)
    {
        Quantity sensor = Quantity.None;
        for (int i = 0; i < words.Length; i++)
        {
            bool isAngular = i > 0 && Vocabulary.Angular.Contains(words[i - 1]);
            sensor = Vocabulary.Sensors.GetValueOrDefault(words[i]) switch
            {
                Quantity.None => isAngular && Vocabulary.Velocity.Contains(words[i]) ? Quantity.Rate : sensor,
                Quantity.Force when isAngular => Quantity.None,

                // "Gravity acceleration" is gravity, and "acceleration including gravity" is not.
                Quantity.Force or Quantity.Gravity when sensor is Quantity.Force or Quantity.Gravity => sensor,
                var named => named,
            };
        }

        return sensor;
    }

    private static Column AsAxis(Column column, string context)
    {
        string[] ownWords = column.Words;
        Quantity quantity = NamedSensor(ownWords);
        Quantity byUnit = Unit.SensorOf(column.UnitText);
        int rank = 0;
        if (ownWords.All(Vocabulary.Idle.Contains))
        {
            column = column with { Words = Vocabulary.WordsOf(Cell.Fold(context)) };
            Quantity named = NamedSensor(column.Words);
            quantity = named != Quantity.None ? named : byUnit != Quantity.None ? byUnit : Quantity.BareAxis;
            quantity = named != Quantity.None && column.Has(Vocabulary.Excluded) ? Quantity.None : quantity;
        }
        else if (quantity == Quantity.None)
        {
            (quantity, rank) = BySymbol(column, byUnit);
        }

        return column with
        {
            Quantity = quantity,
            UnitText = column.UnitText.Length > 0 ? column.UnitText : UnitAmong(ownWords, quantity),
            Rank = rank + (column.Has(Vocabulary.Lesser) ? 1 : column.Has("total") ? -1 : 0),
        };
    }

    /// <summary>A stated unit overrules a symbol, as "Gx (g)" is no gyro.</summary>
    private static (Quantity Quantity, int Rank) BySymbol(Column column, Quantity byUnit)
    {
        int at = Array.FindIndex(column.Words, Vocabulary.Symbols.ContainsKey);
        if (at < 0)
        {
            bool mayBeAngle = byUnit == Quantity.Rate && !column.UnitText.Contains('/') && column.UnitText != "dps";
            return (mayBeAngle ? Quantity.None : byUnit, UnnamedRank);
        }

        Quantity quantity = Vocabulary.Symbols[column.Words[at]];
        bool isBias = column.Words[at] == "b" && column.Words[(at + 1)..].Any(Vocabulary.Symbols.ContainsKey);
        bool fits = byUnit == Quantity.None || Unit.Of(quantity, column.UnitText) is not null;
        return (isBias ? Quantity.None : fits ? quantity : byUnit, 0);
    }

    private static Column AsClock(Column column)
    {
        string[] words = column.Words;
        bool isTime = words.Any(word => Vocabulary.Times.Contains(word) && word != "t")
            || (words is ["t", ..] or [.., "t"] && words.All(word => word == "t" || Vocabulary.TimeUnits.Contains(word)))
            || (words.Length > 0 && words.All(word => word != "s" && Vocabulary.TimeUnits.Contains(word)));
        if (!isTime)
        {
            bool isCounter = words is [.., "counter" or "seq"] || (words is [_] or [_, "number" or "no" or "index" or "count"]
                && Vocabulary.Counters.Contains(words[0]));
            return column with { Quantity = isCounter ? Quantity.Counter : Quantity.None };
        }

        bool isPlain = words.All(word => word != "elapsed" && (Vocabulary.Times.Contains(word) || Vocabulary.TimeUnits.Contains(word)));
        return column with
        {
            Quantity = Quantity.Time,
            UnitText = column.UnitText.Length > 0 ? column.UnitText : TimeUnitIn(column),
            Rank = column.Has(Vocabulary.SensorClocks) ? 0 : isPlain ? 1 : 2,
        };
    }

    /// <summary>The 100 of <c>time_100us</c> may be a tick or a period, so that unit is left in doubt.</summary>
    private static string TimeUnitIn(Column column)
    {
        string? unit = Array.FindLast(column.Words, Vocabulary.TimeUnits.Contains);
        bool followsNumber = unit is not null && NumberedUnit().Match(Cell.Fold(column.Name)).Groups["unit"].Value.Equals(unit, StringComparison.OrdinalIgnoreCase);
        return followsNumber ? "ticks" : unit ?? Array.FindLast(column.Words, Vocabulary.LongTimeUnits.Contains) ?? "";
    }

    /// <summary>The longest run of last words that spells a unit, as in <c>accel_x_m_s2</c>. The first word is the sensor's own.</summary>
    private static string UnitAmong(string[] words, Quantity quantity) =>
        Enumerable.Range(1, Math.Max(words.Length - 1, 0))
            .Select(first => string.Join(' ', words[first..]))
            .FirstOrDefault(text => char.IsLetter(text[0]) && Unit.Of(quantity, text) is not null) ?? "";

    [GeneratedRegex(@"\((?<unit>([^()]|\([^()]*\))*)\)\W*$|\[(?<unit>[^\[\]]*)\]\W*$")]
    private static partial Regex LastBrackets();

    [GeneratedRegex("(?<![A-Za-z0-9])[0-9]{2,}(?<unit>[A-Za-z]+)$")]
    private static partial Regex NumberedUnit();
}
