using System.IO.Hashing;
using System.Text;
using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4.Streams;
using MfAttitude.Bags;
using MfAttitude.Ros.Messages;
using Microsoft.Data.Sqlite;

namespace MfAttitude.Tests;

internal sealed record Recorded(string Topic, long RecordNs, byte[] Bytes, string Type = "sensor_msgs/msg/Imu");

/// <summary>Builds bags from the formats' specifications, in the shapes that the product's own writer never makes.</summary>
internal static class Containers
{
    private static readonly byte[] McapMagic = [0x89, .. "MCAP0\r\n"u8];

    /// <summary>An MCAP file with no summary. With a null compression it has no chunks either.</summary>
    public static byte[] Mcap(IEnumerable<Recorded> messages, string compression, int perChunk = 20, string encoding = "cdr")
    {
        List<string> topics = [];
        byte[] Records(Recorded message)
        {
            byte[] definitions = [];
            if (!topics.Contains(message.Topic))
            {
                topics.Add(message.Topic);
                var id = (ushort)topics.Count;
                definitions = [.. McapRecord(3, id, message.Type, "ros2msg", ""), .. McapRecord(4, id, id, message.Topic, encoding, 0)];
            }

            return [.. definitions, .. McapRecord(5, (ushort)(topics.IndexOf(message.Topic) + 1), 0, message.RecordNs, 0L, message.Bytes)];
        }

        return McapFile(
            [
                .. messages.Chunk(perChunk).Select(
                    chunk =>
                        Join([.. chunk.Select(Records)]) is var records && compression is null ? records : McapChunk(records, compression)),
            ]);
    }

    public static byte[] McapFile(params byte[][] records) =>
        [
            .. McapMagic, .. McapRecord(1, "ros2", "test"), .. Join([.. records]), .. McapRecord(15, 0), .. McapRecord(2, 0L, 0L, 0),
            .. McapMagic,
        ];

    public static byte[] McapChunk(byte[] records, string compression, long? claimedSize = null)
    {
        byte[] stored = Compress(records, compression);
        return McapRecord(
            6,
            0L,
            0L,
            claimedSize ?? records.Length,
            compression == "" ? 0 : (int)Crc32.HashToUInt32(records),
            compression,
            (long)stored.Length,
            stored);
    }

    public static byte[] McapRecord(byte opcode, params object[] fields) =>
        Join(fields) is var content ? Join(opcode, (long)content.Length, content) : null;

    /// <summary>A ROS 1 bag. One that is not closed has no index, and no sizes in its last chunk's header.</summary>
    public static byte[] Ros1(IReadOnlyList<Recorded> messages, string compression, int perChunk = 20, bool closed = true)
    {
        List<Recorded> firsts = [.. messages.DistinctBy(message => message.Topic)];
        int Id(Recorded message) => firsts.FindIndex(first => first.Topic == message.Topic);
        byte[] Time(long ns) => Join((int)(ns / 1_000_000_000), (int)(ns % 1_000_000_000));
        byte[] Connection(Recorded first) =>
            Ros1Record(
                7,
                Ros1Fields(("topic", Ascii(first.Topic)), ("type", Ascii(first.Type.Replace("/msg/", "/")))),
                ("conn", Id(first)),
                ("topic", Ascii(first.Topic)));
        byte[] Header(long indexPosition, int chunks) =>
        [
            .. "#ROSBAG V2.0\n"u8,
            .. Ros1Record(3, new byte[16], ("index_pos", indexPosition), ("conn_count", firsts.Count), ("chunk_count", chunks)),
        ];

        List<byte> data = [];
        List<byte> index = [.. firsts.SelectMany(Connection)];
        Recorded[][] chunks = [.. messages.Chunk(perChunk)];
        foreach (Recorded[] chunk in chunks)
        {
            byte[] records = [.. chunk.SelectMany(message => Join(
                firsts.Exists(first => ReferenceEquals(first, message)) ? Connection(message) : [],
                Ros1Record(2, message.Bytes, ("conn", Id(message)), ("time", Time(message.RecordNs)))))];
            index.AddRange(Ros1Record(
                6,
                [.. chunk.CountBy(Id).SelectMany(count => Join(count.Key, count.Value))],
                ("chunk_pos", (long)(Header(0, 0).Length + data.Count)),
                ("start_time", Time(chunk.Min(message => message.RecordNs)))));
            data.AddRange(closed || chunk != chunks[^1]
                ? Ros1Record(5, Compress(records, compression), ("compression", Ascii(compression)), ("size", records.Length))
                : [.. Ros1Record(5, [], ("compression", Ascii(compression)), ("size", 0)), .. Compress(records, compression)]);
        }

        return closed ? [.. Header(Header(0, 0).Length + data.Count, chunks.Length), .. data, .. index] : [.. Header(0, 0), .. data];
    }

    /// <summary>A rosbag2 database, left open. Until it is closed, its rows in WAL mode are only in the log.</summary>
    public static SqliteConnection Sqlite(string path, IReadOnlyList<Recorded> messages, string journalMode = "delete")
    {
        var database = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        database.Open();
        void Run(string sql, params object[] values)
        {
            using var command = new SqliteCommand(sql, database);
            command.Parameters.AddRange(values.Select((value, i) => new SqliteParameter($"@p{i}", value)));
            command.ExecuteNonQuery();
        }

        Run($"""
            PRAGMA journal_mode = {journalMode}; PRAGMA synchronous = OFF; BEGIN;
            CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT NOT NULL, type TEXT NOT NULL, serialization_format TEXT NOT NULL);
            CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER NOT NULL, timestamp INTEGER NOT NULL, data BLOB NOT NULL);
            CREATE INDEX timestamp_idx ON messages (timestamp ASC);
            """);
        foreach (Recorded first in messages.DistinctBy(message => message.Topic))
        {
            Run("INSERT INTO topics VALUES (NULL, @p0, @p1, 'cdr')", first.Topic, first.Type);
        }

        foreach (Recorded message in messages)
        {
            Run(
                "INSERT INTO messages VALUES (NULL, (SELECT id FROM topics WHERE name = @p0), @p1, @p2)",
                message.Topic,
                message.RecordNs,
                message.Bytes);
        }

        Run("COMMIT");
        return database;
    }

    public static byte[] Compress(byte[] bytes, string compression)
    {
        var stored = new MemoryStream();
        using (Stream encoder = compression switch
        {
            "zstd" => new ZstdSharp.CompressionStream(stored),
            "lz4" => LZ4Stream.Encode(stored),
            "bz2" => new BZip2OutputStream(stored, 1),
            _ => stored,
        })
        {
            encoder.Write(bytes);
        }

        return stored.ToArray();
    }

    /// <summary>Little-endian fields, one after another. A string has its length before it.</summary>
    public static byte[] Join(params object[] fields)
    {
        var joined = new MemoryStream();
        foreach (object field in fields)
        {
            joined.Write(field switch
            {
                byte value => [value],
                ushort value => BitConverter.GetBytes(value),
                int value => BitConverter.GetBytes(value),
                long value => BitConverter.GetBytes(value),
                double value => BitConverter.GetBytes(value),
                string text => Join(Encoding.UTF8.GetByteCount(text), Encoding.UTF8.GetBytes(text)),
                _ => (byte[])field,
            });
        }

        return joined.ToArray();
    }

    private static byte[] Ascii(string text) => Encoding.ASCII.GetBytes(text);

    private static byte[] Ros1Record(byte opcode, byte[] data, params (string, object)[] fields) =>
        Ros1Fields([("op", opcode), .. fields]) is var header ? Join(header.Length, header, data.Length, data) : null;

    private static byte[] Ros1Fields(params (string Name, object Value)[] fields) =>
        [.. fields.Select(field => Join(Ascii($"{field.Name}="), field.Value)).SelectMany(field => Join(field.Length, field))];
}
