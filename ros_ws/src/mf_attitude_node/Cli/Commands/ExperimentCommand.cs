using System.CommandLine;
using MfAttitude.Analysis;
using MfAttitude.Ros;
using MfAttitude.Simulation;
using static System.FormattableString;

namespace MfAttitude.Cli;

/// <summary>Repeats the paper's experiment, and sets the result beside its table.</summary>
internal static class ExperimentCommand
{
    private const int MaxSeeds = 100_000;

    private static readonly (string Name, PendulumExperiment Experiment, string InPaper)[] Rows =
    [
        ("I   first order", new(Propagator.FirstOrder, PendulumExperiment.CaseOne), " 6.32°   95.89  119.78  124.88"),
        ("I   unscented", new(Propagator.Unscented, PendulumExperiment.CaseOne), " 6.32°   96.14  119.70  124.98"),
        ("I   MEKF", new(null, PendulumExperiment.CaseOne), "10.18°"),
        ("II  first order", new(Propagator.FirstOrder, PendulumExperiment.CaseTwo), " 8.70°   35.74   37.56   39.10"),
        ("II  unscented", new(Propagator.Unscented, PendulumExperiment.CaseTwo), " 7.91°   50.36   53.54   54.28"),
        ("II  MEKF", new(null, PendulumExperiment.CaseTwo), ""),
    ];

    public static Command Create()
    {
        var seeds = new Option<int>("--seeds")
        {
            Description = "How many runs to average.",
            HelpName = "N",
            DefaultValueFactory = _ => 100,
        };
        var output = new Option<string>("--output")
        {
            Description = "Where the figures go.",
            HelpName = "FOLDER",
            DefaultValueFactory = _ => "experiment",
        };
        const string Description = "Repeat the paper's pendulum experiment: its table beside ours, and its figures.";
        var command = new Command("experiment", Description) { seeds, output };
        command.SetAction(parsed => Run(parsed.GetValue(seeds), parsed.GetRequiredValue(output), parsed.InvocationConfiguration.Output));
        return command;
    }

    private static void Run(int seeds, string folder, TextWriter output)
    {
        if (seeds is < 1 or > MaxSeeds)
        {
            throw new InputException(Invariant($"--seeds must be from 1 to {MaxSeeds}, but is {seeds}."));
        }

        Directory.CreateDirectory(folder.Length > 0 ? folder : throw new InputException("--output must name a folder."));
        WriteTable(seeds, output);
        SweepPoint[] paperNoise = PendulumExperiment.Sweep(seeds, Pendulum.PaperGyroNoiseDensity);
        SweepPoint[] trueNoise = PendulumExperiment.Sweep(seeds, Pendulum.TrueGyroNoiseDensity);
        WriteSweep(paperNoise, trueNoise, output);

        void Save(string name, string svg) => Svg.Save(Path.Combine(folder, name + ".svg"), svg);
        Save("examples", PaperFigures.Examples());
        Save("cumulative", PaperFigures.Cumulative());
        Save("sensors", PaperFigures.Sensors());
        Save("case1", PaperFigures.Errors(PendulumExperiment.CaseOne));
        Save("case1-spheres", PaperFigures.Spheres(new(Propagator.FirstOrder, PendulumExperiment.CaseOne)));
        Save("case2", PaperFigures.Errors(PendulumExperiment.CaseTwo));
        Save("case2-spheres", PaperFigures.Spheres(new(Propagator.Unscented, PendulumExperiment.CaseTwo)));
        Save("sweep", PaperFigures.Sweep(("the paper's gyro noise", paperNoise), ("the true gyro noise", trueNoise)));
        output.WriteLine($"The figures are in {Path.GetFullPath(folder)}.");
    }

    private static void WriteTable(int seeds, TextWriter output)
    {
        static string Ours(string name, PendulumExperiment experiment, int seeds)
        {
            (double error, double deviation, Vec3 kappa) = experiment.Settled(seeds);
            string degrees = Invariant($"{double.RadiansToDegrees(error),6:F2}° ± {double.RadiansToDegrees(deviation):F2}");
            return Invariant($"{name,-16}{degrees}{kappa.X,8:F2}{kappa.Y,8:F2}{kappa.Z,8:F2}");
        }

        output.WriteLine(Invariant($"""
            The 3D pendulum: means after 0.5 s, over {seeds} seeds (± is the deviation between seeds).

                             Ours                                    The paper's
            Case, filter     error              κ1      κ2      κ3    error      κ1      κ2      κ3
            """));
        foreach ((string name, PendulumExperiment experiment, string inPaper) in Rows)
        {
            output.WriteLine($"{Ours(name, experiment, seeds)}   {inPaper}".TrimEnd());
        }

        output.WriteLine("\nThe paper's filter overstates its gyro's noise power 50 times. Told the true noise:");
        foreach ((string name, PendulumExperiment experiment, _) in Rows)
        {
            output.WriteLine(Ours(name, experiment with { GyroNoiseDensity = Pendulum.TrueGyroNoiseDensity }, seeds));
        }

        output.WriteLine("""

            The paper's Case II and MEKF rows do not reproduce. By 0.5 s a filter has forgotten its prior, so Case II
            equals Case I; the two propagators match the same moment; and a settled MEKF with the same noise is as good.

            """);
    }

    private static void WriteSweep(SweepPoint[] paperNoise, SweepPoint[] trueNoise, TextWriter output)
    {
        static string Cells(SweepPoint point) =>
            Invariant($"{double.RadiansToDegrees(point.MatrixFisherError),15:F2}°{double.RadiansToDegrees(point.MekfError),8:F2}°");

        output.WriteLine("""
            Mean error from 0.1 s to 1 s, after a confident prior that is wrong about a random axis.

                       The paper's gyro noise   The true gyro noise
            Wrong by   matrix Fisher     MEKF   matrix Fisher     MEKF
            """);
        foreach ((SweepPoint first, SweepPoint second) in paperNoise.Zip(trueNoise))
        {
            output.WriteLine(Invariant($"{double.RadiansToDegrees(first.InitialError),7:F0}°{Cells(first)}{Cells(second)}"));
        }

        output.WriteLine();
    }
}
