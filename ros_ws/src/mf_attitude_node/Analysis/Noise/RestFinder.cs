namespace MfAttitude.Analysis;

/// <summary>A stretch of a recording in which the IMU lay still.</summary>
/// <param name="FirstSample">Its first sample's place in the recording.</param>
/// <param name="Samples">How many it has.</param>
/// <param name="BeginSeconds">When it begins.</param>
/// <param name="Seconds">Its length, without gaps.</param>
internal readonly record struct RestSpan(long FirstSample, long Samples, double BeginSeconds, double Seconds);

/// <summary>
/// Finds the longest rest, without being told the noise. It sums up each half second as a block, and takes the recording's quietest
/// seconds as the measure of rest. Noise averages out within a block, and motion does not.
/// </summary>
internal sealed class RestFinder(double longestStepSeconds)
{
    public const double ShortestSeconds = QuietBlocks * BlockSeconds;

    /// <summary>In rad/s. A steady rate under this may be a bias, which can then walk any distance.</summary>
    public const double LargestBias = 0.2;

    private const double BlockSeconds = 0.5;
    private const int LeastBlockSamples = 8;
    private const int QuietBlocks = 6;

    /// <summary>A bias hardly moves in a gap this short, so the rest goes on.</summary>
    private const double LongestGapSeconds = 10;

    /// <summary>At rest a block's deviation stays under this many times the quietest, and its mean moves by under as many of those.</summary>
    private const double Deviations = 3;

    /// <summary>Nor does its mean move by this many times the median, which is 6.7 standard deviations.</summary>
    private const double MedianSteps = 10;

    private const int Channels = 6;

    /// <summary>For the rate's axes and then the force's, in SI: changes that never count as motion, as rounding alone gives them.</summary>
    private static readonly double[] Negligible = [1e-3, 1e-3, 1e-3, 0.01, 0.01, 0.01];

    /// <summary>Likewise, deviations that always do.</summary>
    private static readonly double[] Shaking = [0.3, 0.3, 0.3, 1, 1, 1];

    private readonly List<Block> _blocks = [];
    private Block _open = new(0, 0, previous: null);
    private long _samples;
    private double _seconds;

    /// <summary>Whether the stamps leave no room for a rest, be it that they span too little or lie too far apart.</summary>
    public bool IsTooShort => _blocks.Count < QuietBlocks;

    /// <param name="stepSeconds">The time since the sample before.</param>
    public void Add(double stepSeconds, in Vec3 rate, in Vec3 force)
    {
        bool isBreak = stepSeconds < -longestStepSeconds || stepSeconds > Math.Max(LongestGapSeconds, longestStepSeconds);
        _seconds += stepSeconds < -longestStepSeconds ? 0 : stepSeconds;
        if (isBreak)
        {
            _open = new(_samples, _seconds, previous: null);
        }

        _open.Add(isBreak || _samples == 0 || stepSeconds > longestStepSeconds ? null : stepSeconds, rate, force);
        _samples++;
        if (_open.Seconds >= BlockSeconds - 1e-9 && _open.Samples >= LeastBlockSamples)
        {
            _blocks.Add(_open);
            _open = new(_samples, _seconds, _open);
        }
    }

    /// <summary>Null if it never rests.</summary>
    public RestSpan? Longest()
    {
        List<Block>? quietest = Enumerable.Range(0, Math.Max(_blocks.Count - QuietBlocks + 1, 0))
            .Select(first => _blocks.GetRange(first, QuietBlocks))
            .Where(IsOnlyNoise)
            .MinBy(window => Enumerable.Range(0, Channels).Sum(channel => Math.Log(Math.Max(Deviation(window, channel), Negligible[channel]))));
        List<Block>? longest = quietest is null ? null : StillRuns(quietest).Where(IsOnlyNoise).MaxBy(run => run.Sum(block => block.Samples));
        if (longest is null)
        {
            return null;
        }

        // Motion may begin and end in the blocks beside it, too gently to show.
        int first = longest[0] != _blocks[0] ? 1 : 0;
        int last = longest[^1] != _blocks[^1] ? 1 : 0;
        List<Block> rest = longest[first..^last];
        long samples = rest.Sum(block => block.Samples);
        double stepSeconds = rest.Sum(block => block.Seconds) / rest.Sum(block => block.Steps);
        return new(rest[0].FirstSample, samples, rest[0].BeginSeconds, samples * stepSeconds);
    }

    private static double Deviation(List<Block> blocks, int channel) => Math.Sqrt(blocks.Average(block => block.Variance(channel)));

    /// <summary>
    /// White noise of variance σ² moves the mean of n samples by 2σ²/n in the mean square. This allows four times that, and σ²/4 more
    /// for a sensor's low-pass filter.
    /// </summary>
    private static bool IsOnlyNoise(List<Block> blocks)
    {
        if (blocks.Count < QuietBlocks || blocks[0].Rate.Length >= LargestBias || blocks.Exists(block => block.IsStuck))
        {
            return false;
        }

        double allowed = Math.Sqrt(0.25 + (8 / blocks.Average(block => block.Samples)));
        return Enumerable.Range(0, Channels).All(channel =>
        {
            double deviation = Deviation(blocks, channel);
            double step = Math.Sqrt(blocks.Skip(1).Average(block => Math.Pow(block.Step(channel), 2)));
            return deviation < Shaking[channel] && step < Math.Max(allowed * deviation, Negligible[channel]);
        });
    }

    private IEnumerable<List<Block>> StillRuns(List<Block> quietest)
    {
        int[] channels = [.. Enumerable.Range(0, Channels)];
        double[] deviations = [.. channels.Select(channel => Deviations * Math.Max(Deviation(quietest, channel), Negligible[channel]))];
        bool IsCalm(Block block) =>
            !block.IsStuck && Array.TrueForAll(channels, channel => block.Variance(channel) <= Math.Pow(deviations[channel], 2));

        List<Block> calm = _blocks.FindAll(IsCalm);
        double MedianStep(int channel) => calm.Select(block => block.Step(channel)).Order().ElementAt(calm.Count / 2);
        double[] steps = [.. channels.Select(channel => Math.Clamp(MedianSteps * MedianStep(channel), Negligible[channel], deviations[channel]))];

        List<Block> run = [];
        foreach (Block block in calm)
        {
            if (run.Count > 0 && (block.Previous != run[^1] || Array.Exists(channels, channel => block.Step(channel) > steps[channel])))
            {
                yield return run;
                run = [];
            }

            run.Add(block);
        }

        yield return run;
    }

    private sealed class Block(long firstSample, double beginSeconds, Block? previous)
    {
        private Moments _rate;
        private Moments _force;

        public long FirstSample => firstSample;

        public double BeginSeconds => beginSeconds;

        /// <summary>Null after a break in the recording.</summary>
        public Block? Previous => previous;

        public long Samples { get; private set; }

        /// <summary>How many of the samples came without a gap, and the time that those took.</summary>
        public long Steps { get; private set; }

        public double Seconds { get; private set; }

        public Vec3 Rate => _rate.Mean;

        public bool IsStuck => _rate.Squares == default && _force.Squares == default;

        public double Variance(int channel) => (channel < 3 ? _rate : _force).Squares[channel % 3] / Samples;

        /// <summary>How far the mean has moved since the block before.</summary>
        public double Step(int channel) => Math.Abs(Mean(channel) - (previous ?? this).Mean(channel));

        public void Add(double? stepSeconds, in Vec3 rate, in Vec3 force)
        {
            Samples++;
            Steps += stepSeconds is null ? 0 : 1;
            Seconds += stepSeconds ?? 0;
            _rate = _rate.With(rate, Samples);
            _force = _force.With(force, Samples);
        }

        private double Mean(int channel) => (channel < 3 ? _rate : _force).Mean[channel % 3];
    }

    /// <summary>Welford's running mean, and sum of squares about it.</summary>
    private readonly record struct Moments(Vec3 Mean, Vec3 Squares)
    {
        public Moments With(in Vec3 value, long count)
        {
            Vec3 mean = Mean + ((value - Mean) / count);
            return new(mean, Squares + (value - Mean).Times(value - mean));
        }
    }
}
