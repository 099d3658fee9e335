using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Joins what this run's readings show to what was known before it, and notices when the two cannot be of the same sensor.</summary>
internal sealed class Calibrator
{
    /// <summary>The name of the finding.</summary>
    public const string GivenUp = "calibrations given up";

    /// <summary>A young filter may be sure and wrong for a moment, so a contradiction counts once it has lasted this long.</summary>
    private const double ContradictionSeconds = 5;

    /// <summary>The filter's calibration of the gyro is slow to change, and dear to ask for.</summary>
    private const int SamplesPerCorrection = 20;

    private readonly SensorPipeline _pipeline;
    private readonly FilterDriver _driver;
    private readonly Findings _findings;
    private readonly NodeClock _clock;
    private readonly FieldWindows _windows;
    private readonly Part[] _parts;
    private Calibration _correction;
    private Knowledge _given;
    private (IronFit? Fit, long Windows) _iron;

    /// <param name="earlier">What was known before: the settings' values, and those of a file that is to be replaced.</param>
    /// <param name="windowCount">How many stretches of turning the compass is fitted to.</param>
    public Calibrator(NodeSettings settings, Knowledge earlier, SensorPipeline pipeline, FilterDriver driver, Findings findings, NodeClock clock, int windowCount)
    {
        (_pipeline, _driver, _findings, _clock) = (pipeline, driver, findings, clock);
        Kept = Earlier = earlier;
        _given = Knowledge.Of(settings.ValueOf);
        _windows = new(pipeline.Magnetometer is null ? 0 : windowCount);
        _parts =
        [
            new(SensorError.OfImu, findings.Of(ImuKind.GyroName, pipeline.ImuTopic), "IMU"),
            new(SensorError.OfCompass, findings.Of(MagnetometerKind.Name, MagnetometerKind.Topic(settings)), "magnetometer"),
        ];
        if (pipeline.Magnetometer is { } magnetometer)
        {
            magnetometer.Read += _windows.Add;
            pipeline.Sampled += OnSample;
            magnetometer.IronInformation = _given.Claims([SensorError.HardIron])
                ? FilterParameters.ToVector([.. _given[SensorError.HardIron].Select(known => Math.Pow(Math.Max(known.Deviation, AttitudeFilter.SmallestField), -2))])
                : null;
        }

        settings.Changed += () => TakeChangedIron(Knowledge.Of(settings.ValueOf));
    }

    /// <summary>As of the last <see cref="Review"/>.</summary>
    public Knowledge Kept { get; private set; }

    /// <summary>What was known before this run, less what it has contradicted.</summary>
    public Knowledge Earlier { get; private set; }

    /// <summary>Whether the gyro or the accelerometer is read wrongly, so that all that the filter learns is wrong too.</summary>
    public bool IsImuMisread => _findings.All.Any(finding =>
        finding is { IsCurrent: true, IsWarning: true, Advise: not null, Sensor: ImuKind.GyroName or ImuKind.AccelerometerName });

    /// <inheritdoc cref="IronFit.Misfit"/>
    public double? FieldMisfit => _iron.Fit?.Misfit;

    /// <summary>What the readings show by themselves.</summary>
    /// <param name="held">What they do not show of the iron is taken to be as here.</param>
    /// <param name="errors">The filter's belief, which is empty for one that learns nothing.</param>
    public Evidence[] Show(Knowledge held, ImuError[] errors)
    {
        _iron = (new(_windows.Kept, held), _windows.Count);
        return ShowWithLatestFit(errors);
    }

    public void Review(bool isLast)
    {
        if (isLast)
        {
            _windows.Break();
        }

        ImuError[] errors = _driver.Filter.ImuErrors;
        Evidence[] shown = _iron.Fit is not null && _iron.Windows == _windows.Count ? ShowWithLatestFit(errors) : Show(Kept, errors);
        foreach (Part part in _parts)
        {
            part.Contradicted = shown.FirstOrDefault(evidence => part.Quantities.Contains(evidence.Quantity) && Earlier.IsContradictedBy(evidence))?.Quantity;
            part.AgreedAt = part.Contradicted is null ? _clock.Uptime : part.AgreedAt;
            if (part.Contradicted is not null && (isLast || _clock.Uptime - part.AgreedAt >= ContradictionSeconds))
            {
                part.Report();
                Kept = Kept.With(part.Quantities, Knowledge.None);
                Earlier = Earlier.With(part.Quantities, Knowledge.None);
                if (part.Quantities == SensorError.OfCompass)
                {
                    _pipeline.Magnetometer!.IronInformation = Vec3.Zero;
                }

                shown = Show(Kept, errors);
            }
        }

        Kept = Kept.UpdatedBy([.. shown.Where(evidence => !_parts.Any(part => part.Contradicted is not null && part.Quantities.Contains(evidence.Quantity)))]);
    }

    private Evidence[] ShowWithLatestFit(ImuError[] errors) =>
        errors.Length == 0 || _pipeline.SampleCount == 0 || IsImuMisread ? [] : [.. ImuEvidence.Of(errors), .. _iron.Fit!.Shown];

    private void OnSample(long stampNs, in ImuSample sample)
    {
        _correction = _pipeline.SampleCount % SamplesPerCorrection == 1 ? _driver.Filter.Calibration : _correction;
        _windows.Turn(_pipeline.FilterSeconds, _correction.CorrectRate(sample.Rate));
    }

    /// <summary>Iron that is set while the node runs takes the place of what was known, and claims nothing.</summary>
    private void TakeChangedIron(Knowledge given)
    {
        SensorError[] changed = [.. SensorError.OfCompass.Where(quantity => !given[quantity].SequenceEqual(_given[quantity]))];
        _given = given;
        if (changed.Length > 0)
        {
            Knowledge unclaimed = given.Unclaimed;
            (Kept, Earlier, _iron) = (Kept.With(changed, unclaimed), Earlier.With(changed, unclaimed), default);
            _pipeline.Magnetometer?.IronInformation = null;
        }
    }

    /// <summary>The IMU or the compass, each of which is kept or given up as a whole.</summary>
    private sealed class Part
    {
        private readonly Finding _finding;
        private string _label = "";

        public Part(SensorError[] quantities, SensorFindings findings, string name)
        {
            Quantities = quantities;
            _finding = findings.Declare(GivenUp, _ =>
                $"the readings show another {_label} than the saved calibration has, so the {name} was swapped or moved, or its surroundings "
                + "have changed. Its calibration is given up, and learnt afresh.");
        }

        public SensorError[] Quantities { get; }

        public SensorError? Contradicted { get; set; }

        public double AgreedAt { get; set; }

        public void Report()
        {
            (_label, Contradicted) = (Contradicted!.Label, null);
            _finding.Note();
        }
    }
}
