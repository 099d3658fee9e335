using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace MfAttitude.Analysis;

/// <summary>Encodes a square RGBA image, because SVG has no way to shade by a function.</summary>
internal static class Png
{
    public static byte[] Encode(int size, ReadOnlySpan<byte> rgba)
    {
        using var pixels = new MemoryStream();
        using (var deflate = new ZLibStream(pixels, CompressionLevel.Optimal))
        {
            for (int row = 0; row < size; row++)
            {
                const byte Unfiltered = 0;
                deflate.WriteByte(Unfiltered);
                deflate.Write(rgba.Slice(4 * size * row, 4 * size));
            }
        }

        const byte BitsPerChannel = 8, WithAlpha = 6;
        byte[] side = BigEndian((uint)size);
        return
        [
            0x89, .. "PNG\r\n\x1a\n"u8,
            .. Chunk([.. "IHDR"u8, .. side, .. side, BitsPerChannel, WithAlpha, 0, 0, 0]),
            .. Chunk([.. "IDAT"u8, .. pixels.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
    }

    private static byte[] Chunk(byte[] typeAndData) =>
        [.. BigEndian((uint)typeAndData.Length - 4), .. typeAndData, .. BigEndian(Crc32.HashToUInt32(typeAndData))];

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
