using MfAttitude.Simulation;
using static System.FormattableString;

namespace MfAttitude.Analysis;

/// <summary>The paper's figures, each as an SVG document. Those of the pendulum show its first seed.</summary>
internal static class PaperFigures
{
    private static readonly double[] SphereSeconds = [0, 0.08, 0.1, 0.3, 1, 10];

    public static string Examples()
    {
        Mat3 c = Mat3.Diagonal(25, 5, 1), a = Rotation.Exp(new(0, 0, Math.PI / 6)).ToMatrix();
        (string Title, Mat3 F)[] examples =
        [
            ("F = 5·I", 5 * Mat3.Identity), ("F = 20·I", 20 * Mat3.Identity), ("F = S = diag(25, 5, 1)", c),
            ("A·S, where A turns 30° about Z", a * c), ("A·S·Aᵀ", a * c * a.Transposed()), ("diag(0, 0, 100): heading unknown", Mat3.Diagonal(0, 0, 100)),
        ];
        return Svg.Document(3, [.. examples.Select(example => SphereFigure.Draw(new(example.F), SphereFigure.Facing(Rotation.Identity), example.Title))]);
    }

    public static string Cumulative()
    {
        static Curve Of(double s, string colour)
        {
            var belief = new MatrixFisher(s * Mat3.Identity);
            return new(Invariant($"s = {s}"), colour, Enumerable.Range(0, 181).Select(degrees => ((double)degrees, belief.ProbabilityWithin(double.DegreesToRadians(degrees)))));
        }

        static Curve Holding(double probability, string colour) => new(
            Invariant($"{100 * probability}%"),
            colour,
            Enumerable.Range(0, 101).Select(s => ((double)s, double.RadiansToDegrees(new MatrixFisher(s * Mat3.Identity).AngleHolding(probability)))));

        return Svg.Document(
            2,
            LineChart.Draw("Probability within an angle, for F = s·I", "angle (°)", [Of(0, LineChart.Grey), Of(1, LineChart.Green), Of(10, LineChart.Blue), Of(100, LineChart.Red)]),
            LineChart.Draw("Angle (°) that holds a probability", "s", [Holding(0.5, LineChart.Green), Holding(0.9, LineChart.Blue), Holding(0.99, LineChart.Red)], logarithmic: true));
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
            select (sample.Seconds, double.RadiansToDegrees(sample.WorldFromBody.AngleTo(sample.MeasuredAttitude!.Value)));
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
            new Curve(filter.Name, filter.Colour, filter.Run.Select(each => (each.Seconds, double.RadiansToDegrees(each.Error))), filter.Dashed));
        IEnumerable<Curve> spreads =
            from filter in filters[1..]
            from axis in Enumerable.Range(0, 3)
            select new Curve(axis == 0 ? filter.Name : null, filter.Colour, filter.Run.Select(each => (each.Seconds, 1 / ProperSvd.Of(each.F).Kappa[axis])), filter.Dashed);
        return Svg.Document(
            2,
            LineChart.Draw("Error of the mean (°)", "time (s)", [.. errors]),
            LineChart.Draw("Uncertainty 1/κ about each principal axis", "time (s)", [.. spreads], logarithmic: true));
    }

    public static string Spheres(PendulumExperiment experiment) => Svg.Document(
        3,
        [
            .. from estimate in experiment.Run(1)
               where SphereSeconds.Any(seconds => Math.Abs(seconds - estimate.Seconds) < 1e-9)
               let belief = new MatrixFisher(estimate.F)
               select SphereFigure.Draw(belief, SphereFigure.Facing(belief.Mean), Invariant($"t = {estimate.Seconds:0.##} s")),
        ]);

    public static string Sweep(params (string Title, SweepPoint[] Points)[] sweeps) => Svg.Document(
        2,
        [
            .. sweeps.Select(sweep => LineChart.Draw(
                $"Mean error (°) from 0.1 s to 1 s, {sweep.Title}",
                "initial error (°)",
                [
                    new("matrix Fisher", LineChart.Red, sweep.Points.Select(p => (double.RadiansToDegrees(p.InitialError), double.RadiansToDegrees(p.MatrixFisherError)))),
                    new("MEKF", LineChart.Green, sweep.Points.Select(p => (double.RadiansToDegrees(p.InitialError), double.RadiansToDegrees(p.MekfError)))),
                ])),
        ]);
}
