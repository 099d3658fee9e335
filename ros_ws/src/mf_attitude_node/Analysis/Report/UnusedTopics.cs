using System.Text.RegularExpressions;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>A topic that the run did not read, what it would bring, and the lines that make a replay read it.</summary>
internal sealed record TopicOffer(string Topic, string Benefit, string[] Lines, bool GivesHeading, bool IsCommandLine = false);

/// <summary>Finds the topics of a bag that would help, by their types and names.</summary>
internal static partial class UnusedTopics
{
    private const int MostOffers = 12;

    /// <summary>Fewer are a goal, a home or a starting pose.</summary>
    private const int LeastMessages = 5;

    private const string OdometryName = "odometry";

    /// <summary>Call it before anything but the node and the truth has subscribed.</summary>
    public static TopicOffer[] Of(Replayer run) =>
    [
        .. run.Bag.Topics
            .Where(topic => topic is { IsWanted: false, Format: not null, MessageCount: >= LeastMessages } && !NoMeasurement().IsMatch(topic.Name))
            .OrderBy(topic => topic.Name, StringComparer.Ordinal)
            .Select(topic => OfferOf(run, topic))
            .OfType<TopicOffer>()
            .Take(MostOffers),
    ];

    private static TopicOffer? OfferOf(Replayer run, BagTopic topic)
    {
        NodeSettings settings = run.Settings;
        bool isAttitude = AttitudeSourceKind.Type.Choices.Contains(topic.Type) && topic.Type != AttitudeSourceKind.TfType;
        bool isDegrees = topic.Type == new Float64().TypeName;
        bool isVelocity = VelocitySourceKind.Type.Choices.Contains(topic.Type)
            && (topic.Type != new Vector3Stamped().TypeName || Velocity().IsMatch(topic.Name));
        if (topic.Type == ImuInputs.FieldType(settings))
        {
            return run.Bag.Topics.Any(other => other.IsWanted && other.Type == topic.Type) ? null : Field(topic);
        }

        if (Truth().IsMatch(topic.Name))
        {
            return isAttitude && run.TruthTopic is null ? Scoring(topic) : null;
        }

        if ((isAttitude || isDegrees) && Heading().IsMatch(topic.Name))
        {
            string unit = isDegrees ? ", if it is in degrees clockwise from north" : "";
            return Source(settings, topic, HeadingSourceKind.Names, "heading", $"it gives heading without the field{unit}.");
        }

        if (isVelocity)
        {
            return VelocitySource(settings, topic);
        }

        // Another Imu, an autopilot's attitude or our own is made from the same readings, so it is compared and not fused.
        return isAttitude && !RunRecorder.IsOwnOrientation(topic) && topic.Type.StartsWith("geometry_msgs/", StringComparison.Ordinal)
            ? Source(settings, topic, AttitudeSourceKind.Names, "pose", "it gives tilt and heading, unless it was itself made from this IMU.")
            : null;
    }

    private static TopicOffer Field(BagTopic topic) => new(
        topic.Name,
        "the magnetic field gives heading.",
        [$"--ros-args -p use_mag:=true -r {ShellWord($"{MagnetometerKind.Input}:={topic.Name}")}"],
        GivesHeading: true,
        IsCommandLine: true);

    private static TopicOffer Scoring(BagTopic topic) => new(
        topic.Name,
        "it looks like a truth, against which the run can be scored.",
        [$"--truth {ShellWord(topic.Name)}"],
        GivesHeading: false,
        IsCommandLine: true);

    private static TopicOffer VelocitySource(NodeSettings settings, BagTopic topic)
    {
        Parameter<string[]> list = VelocitySourceKind.Names;
        bool isOdometry = topic.Type == new Odometry().TypeName;
        bool isTwistInBody = topic.Type.StartsWith("geometry_msgs/", StringComparison.Ordinal) && InBody().IsMatch(topic.Name);
        if (isOdometry || isTwistInBody)
        {
            const string Benefit = "its velocity tells acceleration from gravity, so that tilt holds in turns and under braking.";
            return Source(settings, topic, list, OdometryName, Benefit, isOdometry ? [] : [("axes", "body")]);
        }

        return Source(settings, topic, list, "gnss", "a velocity over the ground steadies tilt, and shows heading as the robot speeds up or turns.");
    }

    /// <summary>A parameter file that adds a source to those that the run had.</summary>
    private static TopicOffer Source(
        NodeSettings settings, BagTopic topic, Parameter<string[]> list, string stem, string benefit, params (string Name, string Value)[] more)
    {
        string name = Enumerable.Range(1, AttitudeFilter.MaxSources + 1)
            .Select(number => number == 1 ? stem : $"{stem}{number}")
            .First(candidate => settings.Find($"{candidate}.topic") is null);
        (string Name, string Value)[] members = [("topic", topic.Name), ("type", topic.Type), .. more];
        Setting[] added =
        [
            new(list, (string[])[.. settings.Get(list), name]),
            .. members.Select(member => new Setting(Parameter.Text($"{name}.{member.Name}", "", ""), member.Value)),
        ];
        return new(topic.Name, benefit, Summary.ParameterFileLines(added), GivesHeading: stem != OdometryName);
    }

    /// <summary>A name from a bag stays one word when it is pasted into a shell.</summary>
    private static string ShellWord(string text) => text.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '/' or ':' or '=')
        ? text
        : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    [GeneratedRegex("cmd|command|goal|setpoint|target|desired|initialpose|home_?pos|/home$|origin$", RegexOptions.IgnoreCase)]
    private static partial Regex NoMeasurement();

    [GeneratedRegex("truth", RegexOptions.IgnoreCase)]
    private static partial Regex Truth();

    [GeneratedRegex("(heading|hdg|compass|bearing|azimuth|yaw)(?!_?(rate|vel|err))", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();

    [GeneratedRegex("(?<!ang(ular)?_?)(?<!le)vel", RegexOptions.IgnoreCase)]
    private static partial Regex Velocity();

    [GeneratedRegex("body|wheel|odom|dvl", RegexOptions.IgnoreCase)]
    private static partial Regex InBody();
}
