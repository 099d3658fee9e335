using System.Buffers.Binary;
using System.IO.Compression;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using MfAttitude.Analysis;

namespace MfAttitude.Tests;

public sealed class DescribeAndExperimentTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Describe_gives_the_reference_values_as_JSON()
    {
        JsonNode json = JsonNode.Parse(Command.Mf("describe", "--f", "-25,0,0,0,0,5,0,-1,0", "--json").Output);
        double[] Numbers(string name) => [.. json[name].AsArray().Select(value => (double)value)];
        Assert.Equal([25, 5, -1], Numbers("singular_values"), (a, b) => Math.Abs(a - b) < 1e-13);
        ReferenceMoments expected = ReferenceMoments.At(new(4, 24, 30));
        Assert.Equal(expected.LogScaledC, (double)json["log_scaled_c"], 1e-11);
        Assert.Equal(expected.OneMinusD.Y, Numbers("one_minus_d")[1], 1e-11);
        Assert.Equal(expected.Variances.Z, Numbers("var_q")[2], 1e-11);
    }

    [Fact]
    public void Describe_names_a_free_axis_and_plots_both_sides()
    {
        Command run = Command.Mf("describe", "--f", "[0, 0, 0, 0, 0, 0, 0, 0, 800.0]", "--plot", _scratch["belief.svg"]);
        Assert.Contains("171° of the mean", run.Output, StringComparison.Ordinal);
        Assert.Matches(@"0\.000 +0\.000 +-?1\.000 +0 +uniform", run.Output);
        Assert.Equal(
            2, XDocument.Parse(File.ReadAllText(_scratch["belief.svg"])).Descendants().Count(element => element.Name.LocalName == "image"));
    }

    [Theory]
    [InlineData(1, "it has 3", "describe", "--f", "1,2,3")]
    [InlineData(1, "'NaN' is not one", "describe", "--f", "1,2,3,4,NaN,6,7,8,9")]
    [InlineData(2, "must end in .svg", "describe", "--f", "1,2,3,4,5,6,7,8,9", "--plot", "belief.png")]
    [InlineData(1, "--seeds must be from 1", "experiment", "--seeds", "0")]
    public void Bad_input_gets_one_line_with_its_cause(int status, string cause, params string[] args)
    {
        Command run = Command.Mf(args);
        Assert.Equal((status, ""), (run.Status, run.Output));
        Assert.Contains(cause, Assert.Single(run.Log.Trim().Split('\n')), StringComparison.Ordinal);
    }

    [Fact]
    public void Experiment_prints_both_tables_and_draws_the_figures()
    {
        Command run = Command.Mf("experiment", "--seeds", "3", "--output", _scratch.Folder);
        Assert.Matches(@"I +first order +[56]\.\d\d° ± \S+ +9[56]\.\d\d .* 6\.32° +95\.89", run.Output);
        Assert.Matches(@"\n +180°( +\d+\.\d\d°){4}\n", run.Output);
        Assert.Equal(8, _scratch.Names.Length);
        Assert.All(_scratch.Names, name => Assert.Equal("svg", XDocument.Parse(File.ReadAllText(_scratch[name])).Root.Name.LocalName));
    }

    [Theory]
    [InlineData(20)]
    [InlineData(1e10)]
    public void The_axis_that_faces_the_viewer_colours_the_middle_of_the_sphere(double s)
    {
        var belief = new MatrixFisher(s * Rotation.Exp(new(0, 0, Math.PI / 2)).ToMatrix());
        XElement image = XDocument.Parse(Svg.Document(1, SphereFigure.Draw(belief, Vec3.UnitY, "<&>")))
            .Descendants()
            .Single(element => element.Name.LocalName == "image");
        byte[] png = Convert.FromBase64String(image.Attribute("href").Value.Split(',')[1]);
        int size = BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(16));
        byte[] rows = new byte[size * ((4 * size) + 1)];
        using var inflate = new ZLibStream(new MemoryStream(png[41..]), CompressionMode.Decompress);
        inflate.ReadExactly(rows);
        byte[] At(int row, int column) => rows.AsSpan((row * ((4 * size) + 1)) + 1 + (4 * column), 4).ToArray();
        Assert.True(At(size / 2, size / 2) is [> 200, < 90, < 90, 255]);
        Assert.True(At(3 * size / 4, size / 4) is [> 240, > 240, > 240, 255]);
    }
}
