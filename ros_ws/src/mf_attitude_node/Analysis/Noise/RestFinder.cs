using System.Runtime.InteropServices;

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
        // Ranges and spans make no garbage, which over a day's blocks would outweigh all else in memory.
        Range[] quietest =
        [
            .. Enumerable.Range(0, Math.Max(_blocks.Count - QuietBlocks + 1, 0))
                .Select(first => first..(first + QuietBlocks))
                .Where(IsOnlyNoise)
                .OrderBy(Loudness)
                .Take(1),
        ];
        Range longest = quietest.SelectMany(StillRuns).Where(IsOnlyNoise).DefaultIfEmpty().MaxBy(run => Blocks(run).Length);
        if (Blocks(longest).IsEmpty)
        {
            return null;
        }

        // Motion may begin and end in the blocks beside it, too gently to show.
        int first = longest.Start.Value + (longest.Start.Value > 0 ? 1 : 0);
        int end = longest.End.Value - (longest.End.Value < _blocks.Count ? 1 : 0);
        List<Block> rest = _blocks[first..end];
        long samples = rest.Sum(block => block.Samples);
        double stepSeconds = rest.Sum(block => block.Seconds) / rest.Sum(block => block.Steps);
        return new(rest[0].FirstSample, samples, rest[0].BeginSeconds, samples * stepSeconds);
    }

    private static double[] PerChannel(Func<int, double> value) => [.. Enumerable.Range(0, Channels).Select(value)];

    private static double RootMean(ReadOnlySpan<Block> blocks, int channel, Func<Block, int, double> square)
    {
        double sum = 0;
        foreach (Block block in blocks)
        {
            sum += square(block, channel);
        }

        return Math.Sqrt(sum / blocks.Length);
    }

    private ReadOnlySpan<Block> Blocks(Range range) => CollectionsMarshal.AsSpan(_blocks)[range];

    private double Deviation(Range range, int channel) => RootMean(Blocks(range), channel, static (block, channel) => block.Variance(channel));

    /// <summary>The product of the channels' deviations, which favours none of them.</summary>
    private double Loudness(Range range)
    {
        double product = 1;
        for (int channel = 0; channel < Channels; channel++)
        {
            product *= Math.Max(Deviation(range, channel), Negligible[channel]);
        }

        return product;
    }

    /// <summary>
    /// White noise of variance σ² moves the mean of n samples by 2σ²/n in the mean square. This allows four times that, and σ²/4 more
    /// for a sensor's low-pass filter.
    /// </summary>
    private bool IsOnlyNoise(Range range)
    {
        ReadOnlySpan<Block> blocks = Blocks(range);
        if (blocks.Length < QuietBlocks || blocks[0].Rate.Length >= LargestBias || blocks[0].IsStuck || blocks[^1].IsStuck)
        {
            return false;
        }

        double allowed = Math.Sqrt(0.25 + (8.0 / blocks[0].Samples));
        for (int channel = 0; channel < Channels; channel++)
        {
            double deviation = Deviation(range, channel);
            double step = RootMean(blocks[1..], channel, static (block, channel) => Math.Pow(block.Step(channel), 2));
            if (deviation >= Shaking[channel] || step >= Math.Max(allowed * deviation, Negligible[channel]))
            {
                return false;
            }
        }

        return true;
    }

    private IEnumerable<Range> StillRuns(Range quietest)
    {
        double[] deviations = PerChannel(channel => Deviations * Math.Max(Deviation(quietest, channel), Negligible[channel]));
        bool IsCalm(Block block) => !block.IsStuck && block.IsWithin(deviations, static (block, channel) => Math.Sqrt(block.Variance(channel)));

        List<Block> calm = _blocks.FindAll(IsCalm);
        double MedianStep(int channel) => calm.Select(block => block.Step(channel)).Order().ElementAtOrDefault(calm.Count / 2);
        double[] steps = PerChannel(channel => Math.Clamp(MedianSteps * MedianStep(channel), Negligible[channel], deviations[channel]));

        int first = 0;
        foreach ((int index, Block block) in _blocks.Index())
        {
            if (!IsCalm(block) || block.FollowsBreak || !block.IsWithin(steps, static (block, channel) => block.Step(channel)))
            {
                yield return first..index;
                first = IsCalm(block) ? index : index + 1;
            }
        }

        yield return first.._blocks.Count;
    }

    private sealed class Block(long firstSample, double beginSeconds, Block? previous)
    {
        private Moments _rate;
        private Moments _force;

        public long FirstSample => firstSample;

        public double BeginSeconds => beginSeconds;

        public bool FollowsBreak => previous is null;

        public long Samples { get; private set; }

        /// <summary>How many of the samples came without a gap, and the time that those took.</summary>
        public long Steps { get; private set; }

        public double Seconds { get; private set; }

        public Vec3 Rate => _rate.Mean;

        public bool IsStuck => _rate.Squares == default && _force.Squares == default;

        public double Variance(int channel) => (channel < 3 ? _rate : _force).Squares[channel % 3] / Samples;

        /// <summary>How far the mean has moved since the block before.</summary>
        public double Step(int channel) => Math.Abs(Mean(channel) - (previous ?? this).Mean(channel));

        public bool IsWithin(double[] limits, Func<Block, int, double> measure)
        {
            for (int channel = 0; channel < Channels; channel++)
            {
                if (measure(this, channel) > limits[channel])
                {
                    return false;
                }
            }

            return true;
        }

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
