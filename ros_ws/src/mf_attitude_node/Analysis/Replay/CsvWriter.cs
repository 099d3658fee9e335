using System.Globalization;
using System.Numerics;
using System.Text;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Analysis;

/// <summary>Writes a row for each estimate, with numbers that read back to the same bits.</summary>
internal sealed class CsvWriter
{
    private const int LongestRow = 4096;

    private static readonly ulong[] PowersOfFive = [.. Enumerable.Range(0, 27).Select(power => (ulong)BigInteger.Pow(5, power))];

    private readonly Stream _output;
    private readonly byte[] _buffer = new byte[64 * 1024];
    private int _length;

    /// <param name="moreNames">Of the columns after the usual ones.</param>
    public CsvWriter(Stream output, params string[] moreNames)
    {
        const string Names = "stamp_ns,qx,qy,qz,qw,f00,f01,f02,f10,f11,f12,f20,f21,f22,heading_known,jump_count";
        _output = output;
        output.Write(Encoding.UTF8.GetBytes($"{string.Join(',', [Names, .. moreNames])}\n"));
    }

    public void Write(AttitudeEstimate estimate) => Write(estimate, []);

    public void Write(AttitudeEstimate estimate, ReadOnlySpan<double> more)
    {
        Append(estimate.Header.Stamp.TotalNs);
        Append(estimate.Mean.X);
        Append(estimate.Mean.Y);
        Append(estimate.Mean.Z);
        Append(estimate.Mean.W);
        foreach (double element in estimate.F)
        {
            Append(element);
        }

        Append(estimate.HeadingKnown ? 1 : 0);
        Append(estimate.JumpCount);
        foreach (double value in more)
        {
            Append(value);
        }

        _buffer[_length - 1] = (byte)'\n';
        if (_buffer.Length - _length < LongestRow)
        {
            Flush();
        }
    }

    public void Flush()
    {
        _output.Write(_buffer, 0, _length);
        _length = 0;
    }

    /// <summary>Rounds exactly to 17 or 18 digits. The runtime's search for the fewest would take half of a replay's time.</summary>
    private void Append(double value)
    {
        if (Math.Abs(value) is not (>= 1e-9 and < 1e15))
        {
            Append<double>(value);
            return;
        }

        // The size is mantissa · 2^(exponent − 52), and 78913 / 2¹⁸ is log₁₀ 2.
        int exponent = Math.ILogB(value);
        ulong mantissa = (BitConverter.DoubleToUInt64Bits(value) << 12 >> 12) | (1UL << 52);
        int decimals = 16 - ((exponent * 78913) >> 18);
        ulong digits = ((ulong)(Math.BigMul(mantissa, PowersOfFive[decimals]) >> (51 - exponent - decimals)) + 1) / 2;

        _buffer[_length] = (byte)'-';
        _length += value < 0 ? 1 : 0;
        int count = digits < 100_000_000_000_000_000 ? 17 : 18;
        Span<byte> text = _buffer.AsSpan(_length, 1 + Math.Max(count, decimals + 1));
        text.Fill((byte)'0');
        digits.TryFormat(text[^count..], out _, default, CultureInfo.InvariantCulture);
        text[1..^decimals].CopyTo(text);
        text[^(decimals + 1)] = (byte)'.';
        _length += text.TrimEnd((byte)'0').TrimEnd((byte)'.').Length;
        _buffer[_length++] = (byte)',';
    }

    private void Append<T>(T value)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(_buffer.AsSpan(_length), out int written, default, CultureInfo.InvariantCulture);
        _length += written;
        _buffer[_length++] = (byte)',';
    }
}
