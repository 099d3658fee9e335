using System.Runtime.InteropServices;
using System.Text;

namespace MfAttitude.Bags;

/// <summary>One type of record, as an FMT record declares it. The letters of its fields' types are those of AP_Logger's README.</summary>
internal sealed class DataFlashFormat
{
    /// <summary>Each record starts with two marks and its type.</summary>
    public const int HeaderBytes = 3;

    /// <summary>An FMT record goes on with a type, a size, and texts for a name, the fields' types and their names.</summary>
    public const int DeclarationBytes = HeaderBytes + 2 + 4 + 16 + 64;

    private readonly Dictionary<string, (char Type, int Offset)> _fields = [];

    private DataFlashFormat(string name, int size) => (Name, Size) = (name, size);

    public string Name { get; }

    /// <summary>With the header.</summary>
    public int Size { get; }

    /// <summary>Null if the declaration contradicts itself. From a type that is unknown here on, fields are left out.</summary>
    public static DataFlashFormat? Declared(ReadOnlySpan<byte> record)
    {
        ReadOnlySpan<byte> body = record[HeaderBytes..];
        var format = new DataFlashFormat(TextOf(body[2..6]), body[1]);
        string types = TextOf(body[6..22]);
        string[] names = TextOf(body[22..]).Split(',', StringSplitOptions.TrimEntries);
        int offset = HeaderBytes;
        for (int i = 0; i < types.Length; i++)
        {
            if (SizeOf(types[i]) is not { } size)
            {
                return char.IsAsciiLetter(types[i]) && offset < format.Size ? format : null;
            }

            format._fields.TryAdd(names.ElementAtOrDefault(i) ?? "", (types[i], offset));
            offset += size;
        }

        return offset == format.Size && format.Name.Length > 0 ? format : null;
    }

    public bool Has(string field) => _fields.ContainsKey(field);

    /// <summary>NaN if there is no such number. Fields differ between releases, so they are found by name, whatever their type.</summary>
    public double Number(ReadOnlySpan<byte> record, string name)
    {
        (char type, int offset) = _fields.GetValueOrDefault(name);
        ReadOnlySpan<byte> at = record[offset..];
        return type switch
        {
            'b' => (sbyte)at[0],
            'B' or 'M' => at[0],
            'h' => MemoryMarshal.Read<short>(at),
            'H' => MemoryMarshal.Read<ushort>(at),
            'i' => MemoryMarshal.Read<int>(at),
            'I' => MemoryMarshal.Read<uint>(at),
            'q' => MemoryMarshal.Read<long>(at),
            'Q' => MemoryMarshal.Read<ulong>(at),
            'f' => MemoryMarshal.Read<float>(at),
            'd' => MemoryMarshal.Read<double>(at),
            'c' => 0.01 * MemoryMarshal.Read<short>(at),
            'C' => 0.01 * MemoryMarshal.Read<ushort>(at),
            'e' => 0.01 * MemoryMarshal.Read<int>(at),
            'E' => 0.01 * MemoryMarshal.Read<uint>(at),
            _ => double.NaN,
        };
    }

    /// <summary>Empty if there is no such text of 16 characters.</summary>
    public string Text(ReadOnlySpan<byte> record, string name) =>
        _fields.GetValueOrDefault(name) is ('N', int offset) ? TextOf(record.Slice(offset, 16)) : "";

    private static string TextOf(ReadOnlySpan<byte> padded) =>
        Encoding.ASCII.GetString(padded.IndexOf<byte>(0) is >= 0 and int end ? padded[..end] : padded);

    private static int? SizeOf(char type) => type switch
    {
        'b' or 'B' or 'M' => 1,
        'h' or 'H' or 'c' or 'C' => 2,
        'i' or 'I' or 'f' or 'e' or 'E' or 'L' or 'n' => 4,
        'q' or 'Q' or 'd' => 8,
        'N' => 16,
        'Z' or 'a' => 64,
        _ => null,
    };
}
