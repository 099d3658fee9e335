using MfAttitude.Simulation;
using static System.FormattableString;

namespace MfAttitude.Analysis;

/// <summary>The paper's figures, each as an SVG document. Those of the pendulum show its first seed.</summary>
internal static class PaperFigures
{
    private static readonly double[] SphereSeconds = [0, 0.08, 0.1, 0.3, 1, 10];

    public static string Examples()
    {
        static Panel Sphere(string title, Mat3 f) => SphereFigure.Draw(new(f), SphereFigure.Facing(Rotation.Identity), title);

        Mat3 s = Mat3.Diagonal(25, 5, 1);
        Mat3 a = Rotation.Exp(new(0, 0, Math.PI / 6)).ToMatrix();
        return Svg.Document(
            3,
            Sphere("F = 5·I", 5 * Mat3.Identity),
            Sphere("F = 20·I", 20 * Mat3.Identity),
            Sphere("F = S = diag(25, 5, 1)", s),
            Sphere("A·S, where A turns 30° about Z", a * s),
            Sphere("A·S·Aᵀ", a * s * a.Transposed()),
            Sphere("diag(0, 0, 100): heading unknown", Mat3.Diagonal(0, 0, 100)));
    }

    public static string Cumulative()
    {
        static Curve Within(double s, string colour)
        {
            var belief = new MatrixFisher(s * Mat3.Identity);
            return new(Invariant($"s = {s}"), colour, Tabulate(180, degrees => belief.ProbabilityWithin(double.DegreesToRadians(degrees))));
        }

        static Curve Holding(double probability, string colour) => new(
            Invariant($"{100 * probability}%"),
            colour,
            Tabulate(100, s => Degrees(new MatrixFisher(s * Mat3.Identity).AngleHolding(probability))));

        Curve[] within = [Within(0, LineChart.Grey), Within(1, LineChart.Green), Within(10, LineChart.Blue), Within(100, LineChart.Red)];
        Curve[] holding = [Holding(0.5, LineChart.Green), Holding(0.9, LineChart.Blue), Holding(0.99, LineChart.Red)];
        return Svg.Document(
            2,
            LineChart.Draw("Probability within an angle, for F = s·I", "angle (°)", within),
            LineChart.Draw("Angle (°) that holds a probability", "s", holding, logarithmic: true));
    }

    public static string Sensors()
    {
        PendulumSample[] run = [.. Pendulum.Run()];
        IEnumerable<Curve> rates = Enumerable.Range(0, 3).SelectMany(axis => new Curve[]
        {
            new(axis == 0 ? "measured" : null, LineChart.Blue, run.Select(sample => (sample.Seconds, sample.Rate[axis]))),
            new(axis == 0 ? "true" : null, LineChart.Red, run.Select(sample => (sample.Seconds, sample.TrueRate[axis]))),
        });
        IEnumerable<(double, double)> errors =
            from sample in run
            where sample.MeasuredAttitude.HasValue
            select (sample.Seconds, Degrees(sample.WorldFromBody.AngleTo(sample.MeasuredAttitude!.Value)));
        return Svg.Document(
            2,
            LineChart.Draw("Body rate (rad/s)", "time (s)", [.. rates]),
            LineChart.Draw("Error of the measured attitude (°)", "time (s)", [new(null, LineChart.Blue, errors)]));
    }

    public static string Errors(Mat3 initialF)
    {
        (string Name, string Colour, bool Dashed, PendulumEstimate[] Run)[] filters =
        [
            ("MEKF", LineChart.Green, false, [.. new PendulumExperiment(null, initialF).Run(1)]),
            ("first order", LineChart.Red, false, [.. new PendulumExperiment(Propagator.FirstOrder, initialF).Run(1)]),
            ("unscented", LineChart.Blue, true, [.. new PendulumExperiment(Propagator.Unscented, initialF).Run(1)]),
        ];
        IEnumerable<Curve> errors = filters.Select(filter =>
            new Curve(filter.Name, filter.Colour, filter.Run.Select(each => (each.Seconds, Degrees(each.Error))), filter.Dashed));
        IEnumerable<Curve> spreads =
            from filter in filters[1..]
            from axis in Enumerable.Range(0, 3)
            let points = filter.Run.Select(each => (each.Seconds, 1 / ProperSvd.Of(each.F).Kappa[axis]))
            select new Curve(axis == 0 ? filter.Name : null, filter.Colour, points, filter.Dashed);
        return Svg.Document(
            2,
            LineChart.Draw("Error of the mean (°)", "time (s)", [.. errors]),
            LineChart.Draw("Uncertainty 1/κ about each principal axis", "time (s)", [.. spreads], logarithmic: true));
    }

    public static string Spheres(PendulumExperiment experiment)
    {
        IEnumerable<Panel> spheres =
            from estimate in experiment.Run(1)
            where SphereSeconds.Any(seconds => Math.Abs(seconds - estimate.Seconds) < 1e-9)
            let belief = new MatrixFisher(estimate.F)
            select SphereFigure.Draw(belief, SphereFigure.Facing(belief.Mean), Invariant($"t = {estimate.Seconds:0.##} s"));
        return Svg.Document(3, [.. spheres]);
    }

    public static string Sweep(params (string Title, SweepPoint[] Points)[] sweeps) =>
        Svg.Document(2, [.. sweeps.Select(sweep => SweepChart(sweep.Title, sweep.Points))]);

    private static Panel SweepChart(string title, SweepPoint[] points)
    {
        Curve ours = new("matrix Fisher", LineChart.Red, points.Select(p => (Degrees(p.InitialError), Degrees(p.MatrixFisherError))));
        Curve mekf = new("MEKF", LineChart.Green, points.Select(p => (Degrees(p.InitialError), Degrees(p.MekfError))));
        return LineChart.Draw($"Mean error (°) from 0.1 s to 1 s, {title}", "initial error (°)", [ours, mekf]);
    }

    /// <summary>A function at the whole numbers from 0 to the last.</summary>
    private static IEnumerable<(double X, double Y)> Tabulate(int last, Func<double, double> function) =>
        Enumerable.Range(0, last + 1).Select(x => ((double)x, function(x)));

    private static double Degrees(double radians) => double.RadiansToDegrees(radians);
}
