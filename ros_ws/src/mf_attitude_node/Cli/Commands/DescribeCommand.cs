using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using MfAttitude.Analysis;
using MfAttitude.Node;
using MfAttitude.Ros;
using static System.FormattableString;

namespace MfAttitude.Cli;

/// <summary>Says what an F means.</summary>
internal static class DescribeCommand
{
    public static Command Create()
    {
        var f = new Option<string>("--f")
        {
            Description = "The parameter F: nine numbers, row by row.",
            HelpName = "F00,F01,…,F22",
            Required = true,
        };
        var json = new Option<bool>("--json") { Description = "Print one JSON object, with angles in radians." };
        var plot = new Option<string>("--plot") { Description = "Draw where each body axis may point.", HelpName = "FILE.svg" };
        var command = new Command("describe", "Say what an F means: its mean, principal axes and spread.") { f, json, plot };
        command.SetAction(parsed =>
        {
            MatrixFisher belief = Parse(parsed.GetRequiredValue(f));
            if (parsed.GetValue(plot) is { } path)
            {
                Plot(belief, path);
            }

            parsed.InvocationConfiguration.Output.WriteLine(parsed.GetValue(json) ? AsJson(belief) : AsText(belief));
        });
        return command;
    }

    /// <summary>Also takes a list pasted from YAML or from <c>ros2 topic echo</c>.</summary>
    private static MatrixFisher Parse(string text)
    {
        string[] words = text.Split([',', ';', '[', ']', ' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        double[] numbers = Array.ConvertAll([.. words.Where(word => word != "-")], word =>
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && Math.Abs(number) <= 1e17
                ? number
                : throw new InputException($"--f takes finite numbers of at most 1e17, and '{word}' is not one."));
        return numbers.Length == 9
            ? new(Mat3.FromRowMajor(numbers))
            : throw new InputException(
                $"--f takes nine numbers, row by row, with commas between them and decimal points within; it has {numbers.Length}.");
    }

    private static void Plot(MatrixFisher belief, string path)
    {
        OutputFile.ExtensionOf(path, "--plot", ".svg");
        Vec3 front = SphereFigure.Facing(belief.Mean);
        Panel near = SphereFigure.Draw(belief, front, "Body axes x, y, z in the world X, Y, Z");
        Panel far = SphereFigure.Draw(belief, -front, "From behind");
        Svg.Save(path, Svg.Document(2, near, far));
    }

    private static string AsText(MatrixFisher belief)
    {
        static string Cells(Vec3 v, int decimals, int width = 0) =>
            string.Join(' ', Enumerable.Range(0, 3).Select(i => Summary.Fixed(v[i], decimals).PadLeft(width)));

        string Axis(int i)
        {
            Vec3 inWorld = belief.PrincipalAxesInWorld.ToMatrix().Column(i);
            Vec3 inBody = belief.PrincipalAxesInBody.ToMatrix().Column(i);
            double deviation = double.RadiansToDegrees(Math.Sqrt(Math.Abs(inWorld.Dot(belief.CovarianceInWorld * inWorld))));
            string spread = IsFree(belief, i) ? "uniform" : Invariant($"{deviation:G3}°");
            double concentration = IsFree(belief, i) ? 0 : belief.Concentrations[i];
            return Invariant($"{i + 1,4}   {Cells(inWorld, 3, 6)}   {Cells(inBody, 3, 6)}   {concentration,13:G6}   {spread,9}");
        }

        Rotation mean = belief.Mean.SignedLike(Rotation.Identity);
        Vec3 s = belief.SingularValues;
        string caveat = IsFree(belief, 0) ? " (one of many: see the uniform axis below)" : "";
        return Invariant($"""
            Mean roll, pitch, yaw   {Cells(180 / Math.PI * mean.ToRollPitchYaw(), 2)} degrees{caveat}
            Mean x, y, z, w         {Cells(mean.Imaginary, 6)} {Math.Abs(mean.W):F6}
            95% lies within         {double.RadiansToDegrees(belief.AngleHolding(0.95)):G3}° of the mean
            Singular values         {s.X:G6} {s.Y:G6} {s.Z:G6}
            Peak density            {belief.Density(belief.Mean):G4} times the uniform

            Axis           in the world            in the body   concentration   deviation
            {Axis(0)}
            {Axis(1)}
            {Axis(2)}
            """);
    }

    private static bool IsFree(MatrixFisher belief, int axis) => belief.Concentrations[axis] <= 1e-14 * belief.Concentrations.Z;

    private static string AsJson(MatrixFisher belief)
    {
        static JsonArray List(params double[] values) => new([.. values.Select(value => JsonValue.Create(value + 0.0))]);
        static JsonArray Three(Vec3 v) => List(v.X, v.Y, v.Z);
        static JsonArray Rows(Mat3 m) => new(Three(m.Row0), Three(m.Row1), Three(m.Row2));

        Rotation mean = belief.Mean.SignedLike(Rotation.Identity);
        return new JsonObject
        {
            ["singular_values"] = Three(belief.SingularValues),
            ["concentrations"] = Three(belief.Concentrations),
            ["log_scaled_c"] = belief.LogScaledNormalizer,
            ["one_minus_d"] = Three(-belief.LogScaledNormalizerGradient),
            ["var_q"] = Three(belief.LogNormalizerHessian.DiagonalPart),
            ["mean_xyzw"] = List(mean.X, mean.Y, mean.Z, mean.W),
            ["mean_roll_pitch_yaw"] = Three(mean.ToRollPitchYaw()),
            ["principal_axes_in_world"] = Rows(belief.PrincipalAxesInWorld.Inverse().ToMatrix()),
            ["principal_axes_in_body"] = Rows(belief.PrincipalAxesInBody.Inverse().ToMatrix()),
            ["covariance_in_world"] = Rows(belief.CovarianceInWorld),
            ["angle_holding_95"] = belief.AngleHolding(0.95),
        }.ToJsonString();
    }
}
