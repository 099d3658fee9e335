using System.Globalization;
using System.Runtime.InteropServices;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>The formats that a ULog declares. Each is laid out when it is first asked for, as it may use one declared after it.</summary>
internal sealed class ULogFormats
{
    private readonly Dictionary<string, string> _fieldsByName = [];
    private readonly Dictionary<string, ULogLayout?> _layouts = [];
    private ulong _textBytes;

    /// <summary>Takes text such as <c>name:uint64_t timestamp;float[3] gyro_rad;</c>.</summary>
    public void Declare(string text)
    {
        BagLimits.Check(_textBytes += (ulong)text.Length, BagLimits.ULogFormatBytes, "the text of its formats");
        if (text.Split(':', 2) is [string name, string fields])
        {
            _fieldsByName.TryAdd(name, fields);
        }
    }

    public bool Has(string name) => _fieldsByName.ContainsKey(name);

    /// <summary>Null for a format that is missing, malformed, circular, too deep, or too large for a record.</summary>
    public ULogLayout? LayoutOf(string name, int depth = 0)
    {
        if (depth > BagLimits.ULogFormatDepth || !_fieldsByName.TryGetValue(name, out string? fields))
        {
            return null;
        }

        // While it is being laid out it is null, which ends a circle.
        if (_layouts.TryAdd(name, null))
        {
            _layouts[name] = LayOut(fields, depth);
        }

        return _layouts[name];
    }

    private static int? SizeOfNumber(string type) => type switch
    {
        "int8_t" or "uint8_t" or "bool" or "char" => 1,
        "int16_t" or "uint16_t" => 2,
        "int32_t" or "uint32_t" or "float" => 4,
        "int64_t" or "uint64_t" or "double" => 8,
        _ => null,
    };

    private ULogLayout? LayOut(string declarations, int depth)
    {
        Dictionary<string, ULogField> fields = [];
        long size = 0;
        long sizeWithoutPadding = 0;
        foreach (string declaration in declarations.Split(';', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] words = declaration.Split([' ', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
            ushort count = 1;
            bool isArray = words.Length == 3 && ushort.TryParse(words[1], CultureInfo.InvariantCulture, out count);
            bool isWellFormed = isArray || words.Length == 2;
            if (!isWellFormed || (SizeOfNumber(words[0]) ?? LayoutOf(words[0], depth + 1)?.Size) is not int elementSize)
            {
                return null;
            }

            fields.TryAdd(words[^1], new(words[0], (int)size, elementSize, count, _layouts.GetValueOrDefault(words[0])));
            size += (long)elementSize * count;
            sizeWithoutPadding = words[^1].StartsWith("_padding", StringComparison.Ordinal) ? sizeWithoutPadding : size;
            if (size > ushort.MaxValue)
            {
                return null;
            }
        }

        return new(fields, (int)size, (int)sizeWithoutPadding);
    }
}

internal readonly record struct ULogField(string Type, int Offset, int ElementSize, int Count, ULogLayout? Layout);

/// <summary>Where each field of a format lies. A record may leave out the padding at its end.</summary>
internal sealed record ULogLayout(Dictionary<string, ULogField> Fields, int Size, int SizeWithoutPadding)
{
    public bool Fits(int size) => size >= SizeWithoutPadding && size <= Size;
}

/// <summary>One logged message. Fields differ between PX4's releases, so they are found by name, whatever their type.</summary>
internal readonly ref struct ULogRecord(ULogLayout layout, ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    /// <summary>NaN if there is no such number.</summary>
    public double Number(string name, int index = 0)
    {
        if (!layout.Fields.TryGetValue(name, out ULogField field) || index >= field.Count)
        {
            return double.NaN;
        }

        ReadOnlySpan<byte> at = _bytes[(field.Offset + (index * field.ElementSize))..];
        return field.Type switch
        {
            "float" => MemoryMarshal.Read<float>(at),
            "double" => MemoryMarshal.Read<double>(at),
            "uint64_t" => MemoryMarshal.Read<ulong>(at),
            "int64_t" => MemoryMarshal.Read<long>(at),
            "uint32_t" => MemoryMarshal.Read<uint>(at),
            "int32_t" => MemoryMarshal.Read<int>(at),
            "uint16_t" => MemoryMarshal.Read<ushort>(at),
            "int16_t" => MemoryMarshal.Read<short>(at),
            "uint8_t" or "bool" => at[0],
            "int8_t" => (sbyte)at[0],
            _ => double.NaN,
        };
    }

    /// <summary>The message that a field holds, or this one if there is none.</summary>
    public ULogRecord Inner(string name) => layout.Fields.GetValueOrDefault(name) is { Layout: { } inner, Count: > 0 } field
        ? new(inner, _bytes[field.Offset..])
        : this;

    /// <summary>A stamp, or 0 if there is none. A double holds microseconds exactly for 285 years.</summary>
    public ulong Microseconds(string name) => (ulong)Number(name);

    public void CopyTo(string name, float[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = (float)Number(name, i);
        }
    }
}
