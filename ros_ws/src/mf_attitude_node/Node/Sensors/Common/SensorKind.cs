using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>
/// What a kind of sensor adds to the node before any of it exists: its parameters and their rules, and its options for the filter.
/// The help, the reference, the start-up log, the diagnostics and the saved file follow from this.
/// </summary>
internal abstract class SensorKind
{
    public static readonly Parameter<bool> Optional = Parameter.Flag("optional", false, "The robot may lack it, so its absence gets no warning.");

    public static readonly Parameter<double> Delay = Parameter.Number("delay", 0, -10, 10, "How many seconds its stamps are later than its measurements.");

    /// <summary>The names of its sensors, unless the user chooses them.</summary>
    public virtual string[] FixedNames => [];

    /// <summary>The parameters that switch it on or off.</summary>
    public virtual Parameter[] Switches => [];

    /// <summary>The parameters that say how its messages are read.</summary>
    public virtual Parameter[] ReadingParameters => [];

    public virtual Parameter[] NoiseParameters => [];

    /// <summary>The parameters that a saved calibration holds.</summary>
    public virtual Parameter[] CalibrationParameters => [];

    /// <summary>For a kind of which the user names any number: the list of names, and the parameters of each.</summary>
    public virtual SourceGroup? Sources => null;

    /// <summary>Makes those of its sensors that aid the IMU. The filter knows a source by its place after the earlier ones.</summary>
    public virtual IEnumerable<AidingSensor> Create(SensorContext context, int earlierSources) => [];

    /// <summary>Whether a parameter of this name may stand in a saved calibration.</summary>
    public virtual bool IsCalibration(string name) => CalibrationParameters.Any(parameter => parameter.Name == name);

    /// <exception cref="InputException">Its settings do not go together.</exception>
    public virtual void Check(NodeSettings settings)
    {
    }

    public virtual FilterOptions Configure(FilterOptions options, NodeSettings settings) => options;

    /// <summary>Whether it needs the moving transforms of /tf in the tree.</summary>
    public virtual bool ReadsTf(NodeSettings settings) => false;

    /// <summary>What has been learnt of it, as the diagnostics show it.</summary>
    public virtual IEnumerable<(string Label, Vec3 Value)> Show(Calibration learnt) => [];
}
