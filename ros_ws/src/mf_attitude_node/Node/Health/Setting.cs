using System.Globalization;
using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>A value of a parameter that the node advises.</summary>
internal sealed record Setting(Parameter Parameter, object Value)
{
    /// <summary>Whether another cause fits as well.</summary>
    public bool IsGuess { get; init; }

    /// <summary>A measured value, without the digits that mean nothing.</summary>
    public static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>As a sentence says it: "mag_axes to y,x,-z".</summary>
    public override string ToString() => $"{Parameter.Name} to {Value as string ?? Parameter.ToYaml(Value)}";
}
