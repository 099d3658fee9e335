using System.Text;
using MfAttitude.Node;
using MfAttitude.Ros;

namespace MfAttitude.Tests;

public class ParameterFileTests
{
    public const string Clean = """
        # Für die Drohne: 5 µT
        /**:
          ros__parameters:
            propagator: unscented
            use_mag: false
            yaw_offset: 1.0
            fixed_frame: wörld
            gyro_noise_density: [0.5, 2.0, 0.001]
            attitude_sources: [mocap]
            mocap:
              topic: /pose
              stddev: 0.02

        """;

    private const string Head = "/**:\n  ros__parameters:\n";

    internal static NodeSettings Load(byte[] content, params string[] args) =>
        ParameterTable.Load(["--params-file", "p.yaml", .. args], path => new(path, content));

    internal static NodeSettings Load(string text, params string[] args) => Load(Encoding.UTF8.GetBytes(text), args);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Any_encoding_gives_the_same_settings(string name, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.Equal(Dump(Load(Clean)), Dump(Load([.. hasMark ? encoding.Preamble : [], .. encoding.GetBytes(Clean)])));
    }

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("\n", " \t\n")]
    [InlineData("  ", "\u00a0\u00a0")]
    [InlineData("unscented", "UNSCENTED")]
    [InlineData("false", "FALSE")]
    [InlineData("false", "'Off'")]
    [InlineData("1.0", "1")]
    [InlineData("2.0, 0.001", "2, 1E-3")]
    [InlineData("[mocap]", "\n      - mocap")]
    [InlineData("mocap:\n      topic: /pose\n      stddev", "mocap.topic: /pose\n    mocap.stddev")]
    [InlineData("/**:", "---\nmf_attitude:")]
    [InlineData("/**:", "other:\n  ros__parameters: {use_mag: true, things: [{a: 1}], x: &one 1.0}\n/**/mf_attitude:")]
    public void Any_spelling_gives_the_same_settings(string from, string to)
    {
        NodeSettings settings = Load(Clean.Replace(from, to));
        Assert.Equal(Dump(Load(Clean)), Dump(settings));
        Assert.Equal(
            (1, "wörld", 0.02),
            (
                settings.Get(FrameParameters.YawOffset),
                settings.Get(FrameParameters.FixedFrame),
                settings.Get(AttitudeSourceKind.Stddev.Of("mocap"))));
        Assert.Empty(settings.Arguments.Warnings);
    }

    [Theory]
    [InlineData("/**", true)]
    [InlineData("/robot/left/att", true)]
    [InlineData("robot: {left: {att", true)]
    [InlineData("/robot/**", true)]
    [InlineData("/*/*/att", true)]
    [InlineData("/**/att", true)]
    [InlineData("/*/att", false)]
    [InlineData("att", false)]
    [InlineData("/robot/left/other", false)]
    public void Sections_match_by_name_and_namespace(string section, bool matches)
    {
        string text = $"{section}: {{ros__parameters: {{use_mag: false}}}}{new string('}', section.Count(c => c == '{'))}";
        var rig = new Rig(Load(text, "-r", "__ns:=/robot/left", "-r", "__node:=att"));
        Assert.Equal(!matches, rig.Settings.Get(MagnetometerKind.UseMag));
        Assert.Equal(matches ? 0 : 1, rig.Warnings.Count(line => line.Contains("p.yaml: no section matched this node, /robot/left/att")));
        Assert.Contains(rig.Log, line => line.Contains($"use_mag={(matches ? "false" : "true")}"));
    }

    [Theory]
    [InlineData("\tuse_mag: false", "line 3", "tab")]
    [InlineData("    yaw_offset: 0,5", "line 3", "decimal point")]
    [InlineData("    gyro_noise_density: 0,005", "line 3", "decimal point")]
    [InlineData("    gyro_noise_density: [0,5, 1]", "line 3", "decimal comma")]
    [InlineData("    gyro_noise_density: [0,1, 0,2, 0,3]", "line 3", "decimal comma")]
    [InlineData("    use_mag: true\n    use_mag: false", "line 4", "another value")]
    [InlineData("    use_mag: true\n    propagator: ekf", "line 4", "one of first_order, unscented")]
    [InlineData("    yaw_offset: .nan", "line 3", "a number from")]
    [InlineData("    use_mag:", "line 3", "true or false")]
    [InlineData("    use_mag:false", "line 3", "name: value")]
    [InlineData("    initial_f: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]", "line 3", "flat list")]
    [InlineData("    initial_f: [1, 0", "line", "not YAML")]
    [InlineData("```", "line 3", "Markdown fence")]
    [InlineData("\0\t\0", "line 3", "binary data")]
    [InlineData("use_mag: false", "line 3", "outside any section")]
    public void What_is_ambiguous_or_wrong_is_named_with_its_file_and_line(string body, string line, string cause)
    {
        string message = Assert.Throws<InputException>(() => Load(Head + body)).Message;
        Assert.StartsWith($"p.yaml, {line}", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_misspelt_name_in_a_file_is_a_warning_with_the_nearest() =>
        Assert.Contains(
            "p.yaml, line 3: There is no parameter 'use_magg'. The nearest is use_mag.",
            Assert.Single(new Rig(Load(Head + "    use_magg: false")).Warnings));

    [Theory]
    [InlineData("")]
    [InlineData("# use_mag: false\n")]
    [InlineData("/**:\n")]
    public void A_file_with_no_values_is_a_warning_that_says_so(string text) =>
        Assert.Contains("p.yaml: it sets no parameter", Assert.Single(new Rig(Load(text)).Warnings));

    [Fact]
    public void Later_values_win()
    {
        Assert.Equal(2, Load(Clean, "-p", "yaw_offset:=2").Get(FrameParameters.YawOffset));
        Assert.Equal(3, Load(Clean + "mf_attitude: {ros__parameters: {yaw_offset: 3}}").Get(FrameParameters.YawOffset));
    }

    [Theory]
    [InlineData("imu_filter", "-r", "__node:=imu_filter", 0)]
    [InlineData("imu_filter_madgwick", "--log-level", "info", 1)]
    public void A_file_of_imu_filter_madgwick_works_unchanged(string section, string flag, string value, int warnings)
    {
        string[] values =
        [
            "stateless: false", "use_mag: true", "publish_tf: true", "reverse_tf: false", "fixed_frame: \"map\"", "constant_dt: 0.0",
            "publish_debug_topics: false", "world_frame: \"nwu\"",
            "gain: 0.1", "zeta: 0.0", "mag_bias_x: 0.0", "mag_bias_y: 0.0", "mag_bias_z: 0.0", "orientation_stddev: 0.0", "yaw_offset: 0.0",
            "declination: 0.0", "remove_gravity_vector: false",
        ];
        var rig = new Rig(Load($"{section}:\n  ros__parameters:\n    {string.Join("\n    ", values)}", flag, value));
        Assert.Equal(("nwu", warnings), (rig.Settings.Get(FrameParameters.WorldFrame), rig.Warnings.Count));
        Assert.Contains(rig.Log, line => line.Contains("gain and zeta are not needed"));
    }

    [Fact]
    public void The_example_gives_the_defaults() =>
        Assert.Equal(Dump(ParameterTable.Load([])), Dump(Load(ParameterDocs.Example(ParameterTable.Schema))));

    /// <summary>MF_UPDATE_DOCS=1 writes them afresh.</summary>
    [Theory]
    [InlineData("config/default.yaml", "")]
    [InlineData(
        "docs/parameters.md", "<!-- The rest is generated from ParameterTable.cs: MF_UPDATE_DOCS=1 dotnet test tests/Node.Tests -->\n")]
    public void The_example_and_the_reference_derive_from_the_table(string file, string marker)
    {
        string path = Path.Combine(Folders.Checkout, file);
        string expected = marker.Length == 0
            ? ParameterDocs.Example(ParameterTable.Schema)
            : File.ReadAllText(path).Split(marker)[0] + marker + ParameterDocs.Reference(ParameterTable.Schema);
        if (Environment.GetEnvironmentVariable("MF_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, expected);
        }

        Assert.Equal(expected, File.ReadAllText(path));
    }

    private static string[] Dump(NodeSettings settings) =>
        [.. settings.Declared.Select(parameter => $"{parameter.Name}={Parameter.ToYaml(settings.ValueOf(parameter))}")];
}
