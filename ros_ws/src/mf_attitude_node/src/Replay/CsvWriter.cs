using System.Globalization;
using MfAttitude.Node.Messages;

namespace MfAttitude.Node.Replay;

/// <summary>Writes a row for each estimate, each number with the fewest digits that read back to the same bits.</summary>
internal sealed class CsvWriter
{
    private const int LongestRow = 1024;

    private readonly Stream _output;
    private readonly byte[] _buffer = new byte[64 * 1024];
    private int _length;

    public CsvWriter(Stream output)
    {
        _output = output;
        output.Write("stamp_ns,qx,qy,qz,qw,f00,f01,f02,f10,f11,f12,f20,f21,f22,heading_known,jump_count\n"u8);
    }

    public void Write(AttitudeEstimate estimate)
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

    private void Append<T>(T value)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(_buffer.AsSpan(_length), out int written, default, CultureInfo.InvariantCulture);
        _length += written;
        _buffer[_length++] = (byte)',';
    }
}
