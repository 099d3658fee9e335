using MfAttitude.Diagnosis;
using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Words what is wrong with a velocity source, and gives the setting that mends it.</summary>
internal sealed class VelocityAdvice(NodeSettings settings, string name)
{
    /// <summary>The value of NAME.world_axes that makes a change on top of the present one.</summary>
    public Setting WorldAxes(Axes change) =>
        new(VelocitySourceKind.WorldAxes.Of(name), (change * settings.GetAxes(VelocitySourceKind.WorldAxes.Of(name))).ToString());

    /// <param name="finding">As the diagnosis found it.</param>
    /// <param name="isInBody">How the source is read at present.</param>
    public Advice For(in SensorFinding finding, bool isInBody)
    {
        string actual = isInBody ? "world" : "body";
        Advice advice = finding.Fault switch
        {
            SensorFault.Frame => new(
                $"in turns, {name} changes as a velocity in the {actual}'s axes does",
                VelocitySourceKind.TakesAxes(settings, name) ? [new(VelocitySourceKind.Axes.Of(name), actual)] : []),
            SensorFault.Axes => new(
                $"the world of {name} {(finding.Axes == "x,y,-z" ? "has z down" : "is mirrored, as north, east and down is")}", [WorldAxes(Axes.Parse(finding.Axes!)!.Value)]),
            SensorFault.Scale => new(
                $"the {(finding.Value < 0 ? "sign" : "scale")} of {name} is wrong: it reads {1 / finding.Value:G3} times the velocity that the IMU feels",
                [new(VelocitySourceKind.Scale.Of(name), Setting.Rounded(finding.Value * settings.Get(VelocitySourceKind.Scale.Of(name)), 3))]),
            SensorFault.Mounting => new(
                $"the axes of {name} are turned by {double.RadiansToDegrees(finding.Vector.Z):0}° of yaw against the IMU's", [],
                " Mend /tf_static, or set imu_mounting."),
            SensorFault.Delay => OnLongDelay(finding.Value),
            SensorFault.NoSign => new(
                $"{name} reads a forward speed while the IMU feels the robot reverse", [],
                " If its driver drops the sign, mend that. If the IMU faces backwards, mend /tf_static or set imu_mounting."),
            SensorFault.Zero => new($"the velocity of {name} is always exactly zero, while the IMU feels the robot move", [], " Its driver may fill in only the pose."),
            _ => new($"the accelerometer lacks the centripetal acceleration, ω × v, that {name} shows", [], " A simulator must differentiate velocity in the world's axes."),
        };
        return advice with { Remark = $"{advice.Remark} {(finding.Sensor == SensorType.Accelerometer ? "No velocity is" : "It is not")} used meanwhile." };
    }

    /// <param name="placeInBody">In metres, with what was learnt.</param>
    /// <param name="error">How far that is from where it was said to be.</param>
    /// <param name="tfFrame">The frame that /tf_static places it by, if any.</param>
    public Advice OnLeverArm(in Vec3 placeInBody, double error, string? tfFrame)
    {
        double[] place = Array.ConvertAll(FilterParameters.ToNumbers(placeInBody), metres => Math.Round(metres, 2) + 0.0);
        string fault = $"the lever arm of {name} is {error:0.00} m off, which the filter has learnt";
        return tfFrame is null
            ? new(fault, [new(VelocitySourceKind.LeverArm.Of(name), place)])
            : new(fault, [], $" On /tf_static, put {UserText.Quote(tfFrame)} at {Parameter.ToYaml(place)} in the body.");
    }

    /// <summary>Readings whose stamps are put back must still fall within the history.</summary>
    private Advice OnLongDelay(double seconds)
    {
        Advice advice = Advice.OnDelay(settings, name, Math.Round(seconds, 1));
        double history = Math.Ceiling((double)advice.Settings[0].Value + 0.5);
        return history > settings.Get(InputParameters.HistorySeconds)
            ? advice with { Settings = [.. advice.Settings, new(InputParameters.HistorySeconds, history)] }
            : advice;
    }
}
