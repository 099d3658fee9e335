using System.Globalization;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Ros;

/// <summary>The one declaration of a parameter, from which its checks, its ROS descriptor and its documentation derive.</summary>
internal abstract record Parameter(string Name, ParameterType Type, object? Default, string Description)
{
    /// <summary>The bounds of a number, or of each number in a list.</summary>
    public (double Min, double Max)? Range { get; init; }

    public string[] Choices { get; init; } = [];

    /// <summary>The lengths that a list may have; any, if none is given.</summary>
    public int[] Lengths { get; init; } = [];

    public bool ChangesWhileRunning { get; init; }

    /// <summary>Whether the start-up log shows it even at its default.</summary>
    public bool IsAlwaysLogged { get; init; }

    /// <summary>What a value must be, in words.</summary>
    public string Rule => Type switch
    {
        ParameterType.Bool => "true or false",
        ParameterType.Integer => $"a whole number{RangeText}",
        ParameterType.Double => Range is null ? "a finite number" : $"a number{RangeText}",
        ParameterType.DoubleArray => $"{string.Join(" or ", Lengths)} numbers{RangeText}",
        ParameterType.StringArray => "a list of names",
        _ => Choices.Length > 0 ? $"one of {string.Join(", ", Choices)}" : "text",
    };

    private string RangeText => Range is var (min, max) ? $" from {Brief(min)} to {Brief(max)}" : "";

    public static Parameter<bool> Flag(string name, bool value, string description) => new(name, ParameterType.Bool, value, description);

    public static Parameter<string> Text(string name, string value, string description) =>
        new(name, ParameterType.String, value, description);

    public static Parameter<string?> OptionalText(string name, string description) => new(name, ParameterType.String, null, description);

    /// <summary>The first choice is the default.</summary>
    public static Parameter<string> Choice(string name, string[] choices, string description) =>
        Text(name, choices[0], description) with { Choices = choices };

    public static Parameter<string?> OptionalChoice(string name, string[] choices, string description) =>
        OptionalText(name, description) with { Choices = choices };

    public static Parameter<string[]> Names(string name, string[] value, string description) =>
        new(name, ParameterType.StringArray, value, description);

    public static Parameter<double> Number(string name, double value, double min, double max, string description) =>
        new(name, ParameterType.Double, value, description) { Range = (min, max) };

    public static Parameter<double?> OptionalNumber(string name, double min, double max, string description) =>
        new(name, ParameterType.Double, null, description) { Range = (min, max) };

    public static Parameter<double[]?> Numbers(string name, double[]? value, int[] lengths, double min, double max, string description) =>
        new(name, ParameterType.DoubleArray, value, description) { Lengths = lengths, Range = (min, max) };

    /// <summary>The value as YAML that any ROS 2 node reads back with the same type.</summary>
    public static string ToYaml(object? value) => value switch
    {
        bool flag => flag ? "true" : "false",
        long whole => whole.ToString(CultureInfo.InvariantCulture),
        double number => RealToYaml(number),
        string text => text.Length > 0 && text.All(c => char.IsAsciiLetter(c) || c is '_' or '/') ? text : $"'{text.Replace("'", "''")}'",
        double[] numbers => $"[{string.Join(", ", numbers.Select(RealToYaml))}]",
        string[] names => $"[{string.Join(", ", names.Select(ToYaml))}]",
        _ => "null",
    };

    /// <summary>The checked value, of the declared type; null leaves an optional parameter unset.</summary>
    /// <exception cref="InputException">The value breaks <see cref="Rule"/>.</exception>
    public object? Read(WrittenValue written)
    {
        if (written.Items.Count == 0 && (Default is null || (Type == ParameterType.String && Choices.Length == 0 && !written.IsList)))
        {
            return Default is null ? null : "";
        }

        object? value = Type switch
        {
            ParameterType.StringArray => written.Items.Where(name => name.Length > 0).ToArray(),
            ParameterType.DoubleArray => ReadNumbers(written.Items),
            _ when written is not { IsList: false, Items.Count: 1 } => null,
            ParameterType.Bool => ReadFlag(written.Items[0]),
            ParameterType.Integer => ReadNumber(written.Items[0]) is double number && double.IsInteger(number) ? (long)number : null,
            ParameterType.Double => ReadNumber(written.Items[0]),
            _ => Choices.Length == 0 ? written.Items[0] : Choices.FirstOrDefault(choice => Means(written.Items[0].Trim(), choice)),
        };
        return value ?? throw new InputException($"{Name} must be {Rule}, but is {UserText.Quote(written.ToString())}.{Hint(written)}");
    }

    private static string Brief(double bound) =>
        bound.ToString(Math.Abs(bound) is 0 or (>= 1e-3 and <= 1e4) ? "G" : "0.#e0", CultureInfo.InvariantCulture);

    /// <summary>YAML 1.1 takes a number for a real only if it has a point.</summary>
    private static string RealToYaml(double number)
    {
        string[] parts = number.ToString("R", CultureInfo.InvariantCulture).Split('E');
        parts[0] += parts[0].Contains('.') ? "" : ".0";
        return string.Join('e', parts);
    }

    private static bool? ReadFlag(string text) => text.Trim().ToUpperInvariant() switch
    {
        "TRUE" or "YES" or "ON" or "Y" => true,
        "FALSE" or "NO" or "OFF" or "N" => false,
        _ => null,
    };

    /// <summary>A message type may also be given without its <c>msg/</c>, or without its package.</summary>
    private static bool Means(string text, string choice) =>
        new[] { choice, choice.Replace("/msg/", "/"), choice[(choice.LastIndexOf('/') + 1)..] }
            .Contains(text, StringComparer.OrdinalIgnoreCase);

    private double? ReadNumber(string text) =>
        double.TryParse(text.Trim().Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number) && !(number < Range?.Min) && !(number > Range?.Max) ? number : null;

    private double[]? ReadNumbers(IReadOnlyList<string> items)
    {
        double[] numbers = [.. items.Select(item => ReadNumber(item) ?? double.NaN)];
        return Lengths.Contains(numbers.Length) && numbers.All(double.IsFinite) ? numbers : null;
    }

    private string Hint(WrittenValue written) => !written.Items.Any(item => item.Contains(',')) ? "" : Type switch
    {
        ParameterType.Double => " Write a decimal point, not a comma.",
        ParameterType.DoubleArray => " Write a decimal point, not a comma, and put a list in [brackets].",
        _ => "",
    };
}

/// <summary>A parameter whose value is read as a <typeparamref name="T"/>.</summary>
internal sealed record Parameter<T>(string Name, ParameterType Type, object? Default, string Description)
    : Parameter(Name, Type, Default, Description)
{
    /// <summary>This parameter of one source or topic, as in <c>mocap.topic</c>.</summary>
    public Parameter<T> Of(string owner) => this with { Name = $"{owner}.{Name}" };

    public Parameter<T> Live() => this with { ChangesWhileRunning = true };

    public Parameter<T> AlwaysLogged() => this with { IsAlwaysLogged = true };
}
