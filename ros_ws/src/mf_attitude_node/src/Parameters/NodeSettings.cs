using static MfAttitude.Node.Parameters.ParameterTable;

namespace MfAttitude.Node.Parameters;

/// <summary>The checked value of every parameter, and the node's names.</summary>
internal sealed class NodeSettings
{
    private const int MaxUnknownNamesReported = 20;

    private readonly OrderedDictionary<string, Parameter> _declared = [];
    private Dictionary<string, object?> _given = [];

    /// <exception cref="InputException">A value or file cannot be used.</exception>
    public NodeSettings(RosArguments arguments)
    {
        Arguments = arguments;
        Declare("", Fixed);
        Take(arguments.Assignments.Where(assignment => _declared.ContainsKey(assignment.Name)));
        List<Assignment> others = arguments.Assignments.FindAll(assignment => !_declared.ContainsKey(assignment.Name));
        DeclareSources();
        others.ForEach(DeclareIfQosOverride);
        Take(others.Where(assignment => _declared.ContainsKey(assignment.Name)));
        RefuseOrWarn(others.FindAll(assignment => !_declared.ContainsKey(assignment.Name) && !IsRosOwn(assignment.Name) && !IsOfSpareSource(assignment)));
        CheckTogether();
        ImuTopic = arguments.Resolve("imu/data_raw");
        MagTopic = arguments.Resolve("imu/mag");
    }

    /// <summary>Raised once new values are in force.</summary>
    public event Action? Changed;

    public RosArguments Arguments { get; }

    /// <summary>The IMU's full topic name. A replay may put its bag's only such topic here, before the node is made.</summary>
    public string ImuTopic { get; set; }

    /// <inheritdoc cref="ImuTopic"/>
    public string MagTopic { get; set; }

    public IEnumerable<Parameter> Declared => _declared.Values;

    public FilterOptions FilterOptions => new()
    {
        Kind = Get(Filter) == "basic" ? FilterKind.Basic : FilterKind.Full,
        Propagator = Get(ParameterTable.Propagator) == "unscented" ? Propagator.Unscented : Propagator.FirstOrder,
        MotionModel = Get(ParameterTable.MotionModel) switch
        {
            "multirotor" => MotionModel.Multirotor,
            "ground_vehicle" => MotionModel.GroundVehicle,
            _ => MotionModel.General,
        },
        GyroNoiseDensity = Get(GyroNoiseDensity) is { } density ? ToVector(density) : null,
        AccelNoiseDensity = Get(AccelNoiseDensity),
        MagNoiseDensity = Get(MagNoiseDensity),
        InitialCalibration = new(ToVector(Get(GyroBias)!), Mat3.FromRowMajor(Get(GyroScaleError)), default),
        HistorySeconds = Get(HistorySeconds),
        MaxStepSeconds = Math.Max(Get(MaxStepSeconds), 2 * Get(ConstantDt)),
    };

    /// <summary>The settings that the words after <c>--ros-args</c> give.</summary>
    public static NodeSettings Load(IReadOnlyList<string> rosArgs) => new(new RosArguments(rosArgs));

    /// <summary>Three numbers, or one that stands for all three.</summary>
    public static Vec3 ToVector(double[] numbers) => new(numbers[0], numbers[numbers.Length / 2], numbers[^1]);

    public T Get<T>(Parameter<T> parameter) => (T)ValueOf(parameter)!;

    public object? ValueOf(Parameter parameter) => _given.GetValueOrDefault(parameter.Name, parameter.Default);

    public bool IsGiven(Parameter parameter) => _given.GetValueOrDefault(parameter.Name) is not null;

    public Parameter? Find(string name) => _declared.GetValueOrDefault(name);

    /// <summary>Changes all of the values while running, or none.</summary>
    /// <exception cref="InputException">One is refused, for the reason in the message.</exception>
    public void Change(IReadOnlyList<Assignment> assignments)
    {
        Dictionary<string, object?> before = new(_given);
        try
        {
            foreach ((string name, WrittenValue written, _) in assignments)
            {
                Parameter parameter = Find(name) ?? throw new InputException(NoSuchParameter(name));
                object? value = parameter.Read(written);

                // Setting the value in force is no change, so that a dump can be loaded back.
                _given[name] = parameter.ChangesWhileRunning || Parameter.ToYaml(value) == Parameter.ToYaml(ValueOf(parameter))
                    ? value
                    : throw new InputException($"{name} is read at the start only. Restart the node to change it.");
            }

            CheckTogether();
        }
        catch (InputException)
        {
            _given = before;
            throw;
        }

        Changed?.Invoke();
    }

    /// <summary>Parameters that ROS itself adds to a dump, or that only ROS 1's imu_filter_madgwick had.</summary>
    private static bool IsRosOwn(string name) => name is "start_type_description_service" or "use_magnetic_field_msg";

    /// <summary>A file may describe more sources than its list switches on.</summary>
    private bool IsOfSpareSource(Assignment assignment) =>
        assignment.Origin is not null && assignment.Name.Split('.') is [string source, string member] && Find(source + ".topic") is null
        && ((IsGiven(AttitudeSources) && AttitudeSource.Members.Any(known => known.Name == member))
            || (IsGiven(DirectionSources) && DirectionSource.Members.Any(known => known.Name == member)));

    private void Declare(string prefix, IEnumerable<Parameter> parameters)
    {
        foreach (Parameter parameter in parameters)
        {
            _declared[prefix + parameter.Name] = parameter with { Name = prefix + parameter.Name };
        }
    }

    private void Take(IEnumerable<Assignment> assignments)
    {
        foreach ((string name, WrittenValue written, string? origin) in assignments)
        {
            try
            {
                _given[name] = _declared[name].Read(written);
            }
            catch (InputException error) when (origin is not null)
            {
                throw new InputException($"{origin}: {error.Message}", error);
            }
        }
    }

    private void DeclareSources()
    {
        string[] names = [.. Get(AttitudeSources), .. Get(DirectionSources)];
        if (names.Length > AttitudeFilter.MaxSources)
        {
            throw new InputException($"attitude_sources and direction_sources name {names.Length} sources, and the limit is {AttitudeFilter.MaxSources}.");
        }

        HashSet<string> taken = ["gyro", "accelerometer", "magnetometer", "qos_overrides", .. _declared.Keys];
        if (names.FirstOrDefault(name => !RosArguments.IsToken(name) || !taken.Add(name)) is { } bad)
        {
            throw new InputException($"{Words.Quote(bad)} cannot name a source: attitude_sources and direction_sources are lists such as [mocap, sun], "
                + "of letters, digits and underscores, and no other source, sensor or parameter may have the same name.");
        }

        Array.ForEach(Get(AttitudeSources), name => Declare(name + ".", AttitudeSource.Members));
        Array.ForEach(Get(DirectionSources), name => Declare(name + ".", DirectionSource.Members));
    }

    private void DeclareIfQosOverride(Assignment assignment)
    {
        if (assignment.Name.Split('.') is ["qos_overrides", ['/', ..] topic, ("publisher" or "subscription") and string end, string policy])
        {
            Declare($"qos_overrides.{topic}.{end}.", QosOverride.Members.Where(member => member.Name == policy));
        }
    }

    /// <summary>A file may serve several nodes, so a name that only a file gives is no error.</summary>
    private void RefuseOrWarn(List<Assignment> unknown)
    {
        if (unknown.Find(assignment => assignment.Origin is null) is { } typed)
        {
            throw new InputException(NoSuchParameter(typed.Name));
        }

        Arguments.Warnings.AddRange(unknown.Take(MaxUnknownNamesReported).Select(assignment => $"{assignment.Origin}: {NoSuchParameter(assignment.Name)} It is ignored."));
        if (unknown.Count > MaxUnknownNamesReported)
        {
            Arguments.Warnings.Add($"The parameter files have {unknown.Count - MaxUnknownNamesReported} more unknown names, which are ignored too.");
        }
    }

    private string NoSuchParameter(string name)
    {
        string advice = name.Split('.') switch
        {
            ["qos_overrides", ..] => $"An override is {QosOverride.Prefix}POLICY, with publisher or subscription for END, and one of {string.Join(", ", QosOverride.Members.Select(policy => policy.Name))}.",
            [string source, _] when !Get(AttitudeSources).Contains(source) && !Get(DirectionSources).Contains(source) =>
                $"If {Words.Quote(source)} is a source, list it in attitude_sources or direction_sources.",
            _ => $"The nearest is {Words.Nearest(name, _declared.Keys)}.",
        };
        return $"There is no parameter {Words.Quote(name)}. {advice}";
    }

    private void CheckTogether()
    {
        Require(Get(GyroScale) != 0, "gyro_scale must not be 0.");
        Require(Get(FixedFrame).TrimStart('/').Length > 0, "fixed_frame must not be empty.");
        foreach (string name in Get(AttitudeSources))
        {
            Require(!IsGiven(SourceStddev.Of(name)) || !IsGiven(SourceNoiseF.Of(name)), $"Give {name}.stddev or {name}.noise_f, not both.");
        }

        foreach (string name in Get(DirectionSources))
        {
            foreach (Parameter required in (Parameter[])[DirectionTopic.Of(name), DirectionReference.Of(name), DirectionConcentration.Of(name)])
            {
                Require(IsGiven(required), $"The direction source {name} needs {required.Name}, which is {required.Rule}.");
            }

            Require(ToVector(Get(DirectionReference.Of(name))!).Length > 1e-20, $"{name}.reference must not be zero.");
            Mat3 bias = Get(DirectionBias.Of(name)) is { } elements ? Mat3.FromRowMajor(elements) : Mat3.Identity;
            Require(((bias.Transposed() * bias) - Mat3.Identity).Norm < 0.01 && bias.Determinant > 0, $"{name}.bias must be a rotation matrix.");
        }

        static void Require(bool holds, string message)
        {
            if (!holds)
            {
                throw new InputException(message);
            }
        }
    }
}
