using MfAttitude.Diagnosis;
using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>A parameter that reorders and reverses axes, such as y,x,-z.</summary>
internal static class AxesParameter
{
    public static Parameter<string> Declare(string name, string description) => Parameter.Text(name, "x,y,z", description);

    /// <exception cref="InputException">The value does not name each axis once.</exception>
    public static Axes GetAxes(this NodeSettings settings, Parameter<string> parameter) =>
        Axes.Parse(settings.Get(parameter)) ?? throw new InputException(
            $"{parameter.Name} must name x, y and z once each, with any signs, as in y,x,-z, "
            + $"but is {UserText.Quote(settings.Get(parameter))}.");

    /// <summary>Words a change of axes, and gives the value that makes it on top of the present one.</summary>
    public static Advice Advise(NodeSettings settings, Parameter<string> parameter, string sensor, Axes change)
    {
        string[] reversed = [.. Enumerable.Range(0, 3).Where(axis => change[axis] == -1 - axis).Select(axis => "xyz"[axis..(axis + 1)])];
        string fault = reversed.Length < change.Changes ? "axes are swapped"
            : reversed.Length == 1 ? $"{reversed[0]} axis is reversed"
            : reversed.Length == 2 ? $"{reversed[0]} and {reversed[1]} axes are reversed"
            : "sign is wrong on all axes";
        return new($"the {sensor}'s {fault}", [new(parameter, (change * settings.GetAxes(parameter)).ToString())]);
    }
}
