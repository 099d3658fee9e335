using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Owns the filter: starts and restarts it, keeps its options current, and counts the jumps of the published attitude.</summary>
internal sealed class FilterDriver
{
    /// <summary>In radians, and in rad/s a rate that may be bias and noise.</summary>
    private const double StillAngle = 0.02;
    private const double StillRate = 0.05;

    private readonly Mat3 _initialF;
    private readonly Func<FilterOptions> _options;
    private readonly PublishedFrames _frames;
    private readonly JumpFindings _findings;
    private readonly RunRole _role;
    private SmoothedAttitude? _smoothed;
    private Mat3 _prior;
    private double _turnedSinceStart;
    private long? _latestNs;
    private int _filterJumps;
    private bool _hasStarted;
    private bool _hasJumped;
    private bool _sawForce;
    private bool _sawHeading;

    /// <param name="options">Gives the options that the settings stand for at present.</param>
    /// <param name="imuTopic">Where contradictions among the sensors are reported.</param>
    public FilterDriver(
        NodeSettings settings, Func<FilterOptions> options, PublishedFrames frames, Findings findings, string imuTopic, RunRole role)
    {
        _role = role;
        _initialF = Mat3.FromRowMajor(settings.Get(FilterParameters.InitialF));
        _options = options;
        _frames = frames;
        Filter = role.CreateFilter(options());
        settings.Changed += Configure;
        _findings = new(findings, settings.Arguments.Resolve("imu/attitude"), imuTopic);
        StartFrom();
    }

    public AttitudeFilter Filter { get; }

    /// <summary>What to publish of the IMU, in the filter's frames.</summary>
    public Estimate Estimate => _smoothed is { } smoothed
        ? new(smoothed.Mean, smoothed.F, smoothed.CovarianceInWorld, smoothed.HeadingKnown)
        : Estimate.Of(Filter);

    /// <summary>False from a restart until the next IMU sample.</summary>
    public bool IsRunning { get; private set; }

    public uint JumpCount { get; private set; }

    /// <summary>Call when a cause has been named, after which the jumps need no warning of their own.</summary>
    public void ExplainJumps() => _findings.Explain();

    /// <summary>Has the next IMU sample start from an F in the published frames; by default from initial_f.</summary>
    public void StartFrom(Mat3? prior = null)
    {
        _prior = prior ?? _initialF;
        IsRunning = false;
        (_turnedSinceStart, _latestNs) = (0, null);
    }

    /// <summary>
    /// The one way to undo misread input. A wrong north or field has left tilt about right, which a restart in mid-turn would lose.
    /// The prior holds for the start, so it is kept only until the body has turned.
    /// </summary>
    public void Forget(Misread misread)
    {
        if (misread != Misread.Attitude)
        {
            Filter.Forget(misread);
            return;
        }

        _prior = _turnedSinceStart < StillAngle ? _prior : Mat3.Zero;
        IsRunning = false;
    }

    /// <summary>Call before the measurements of an IMU sample. A prior waits until here, as only a sample names the IMU's frame.</summary>
    public void BeginSample(string imuFrame)
    {
        bool bodyMoved = _frames.Update(imuFrame);
        if (bodyMoved)
        {
            Configure();
        }

        _hasJumped = bodyMoved || !IsRunning;
        if (!IsRunning)
        {
            Filter.Reset(_frames.ToFilter(_prior));
            IsRunning = true;
            _sawForce = false;
            _sawHeading = false;
            _filterJumps = Filter.JumpCount;
            _findings.Restart(Filter);
        }
    }

    /// <summary>Crosses a gap ahead of its sample, or the filter would refuse the readings held for that sample as too new.</summary>
    public void CrossGap(long filterNs)
    {
        Filter.AddImu(filterNs, default);
        _role.NextSmoothed();
        _findings.Skip(Filter);
        _hasJumped = true;
    }

    public void EndSample(long filterNs, in Vec3 rate, in Vec3? force, double rateNoiseDensity)
    {
        Filter.AddImu(filterNs, rate, force, rateNoiseDensity);
        _turnedSinceStart += Math.Max(rate.Length - StillRate, 0) * 1e-9 * Math.Max(filterNs - (_latestNs ?? filterNs), 0);
        _latestNs = filterNs;
        _smoothed = _role.NextSmoothed();
        if (!_sawHeading)
        {
            AnchorYaw(force.HasValue);
        }

        _hasJumped |= Filter.JumpCount != _filterJumps;
        _filterJumps = Filter.JumpCount;
        _findings.Note(Filter, filterNs);
        JumpCount += _hasJumped && _hasStarted ? 1u : 0;
        _hasStarted = true;
    }

    /// <summary>Until heading is measured, the published yaw counts from where the body pointed when its tilt became known.</summary>
    private void AnchorYaw(bool hasForce)
    {
        _sawHeading = _smoothed?.HeadingKnown ?? Filter.HeadingKnown;
        _hasJumped |= hasForce && !_sawForce;
        _sawForce |= hasForce;
        if (_sawHeading || _hasJumped)
        {
            _hasJumped |= _frames.CountYawFrom(_sawHeading ? null : Estimate.Mean);
        }
    }

    private void Configure() => Filter.Options = _options() with { VehicleFromImu = _frames.ImuFromBody.Inverse() };
}
