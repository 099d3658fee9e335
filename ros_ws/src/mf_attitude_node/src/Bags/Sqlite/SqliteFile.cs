using System.Buffers.Binary;
using Microsoft.Data.Sqlite;

namespace MfAttitude.Node.Bags;

/// <summary>Reads a rosbag2 database of any version, without writing to it or beside it. Its blocks are runs of rows.</summary>
internal sealed class SqliteFile(string path, Func<string, string> copyToScratch, BagContext context) : BagFile(context)
{
    private const int RowsPerBlock = 2048;

    private readonly SqliteConnection _database = new();
    private readonly SqliteCommand _command = new();
    private readonly Dictionary<long, BagTopic> _topicById = [];
    private bool _isCutShort;

    public static ReadOnlySpan<byte> Magic => "SQLite format 3\0"u8;

    public override void Survey()
    {
        try
        {
            Open();
            ReadTopics();
        }
        catch (Exception error) when (error is SqliteException or InvalidOperationException)
        {
            throw new InvalidDataException($"it is not a readable rosbag2 database ({error.Message.TrimEnd('.')}).", error);
        }

        // A damaged page ends a query. The next one starts further and further on, until it is past the damage.
        (long nextRow, long leap, string? failure) = (0, 0, null);
        while (leap < 1L << 32 && nextRow < 1L << 60)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            (var survey, long begin, long end) = (new BlockSurvey(), nextRow + leap, nextRow + leap);
            string? newFailure = null;
            try
            {
                using SqliteDataReader rows = Query($"SELECT rowid, topic_id, timestamp FROM messages WHERE rowid >= {begin} ORDER BY rowid LIMIT {RowsPerBlock}");
                while (rows.Read() && rows.GetInt64(0) is long row && row >= end && row < 1L << 60)
                {
                    end = row + 1;
                    if (_topicById.TryGetValue(rows.GetInt64(1), out BagTopic? topic))
                    {
                        survey.Offer(topic, rows.GetInt64(2), 0);
                    }
                }
            }
            catch (Exception error) when (error is SqliteException or InvalidOperationException)
            {
                newFailure = error.Message;
            }

            if (end > begin || newFailure is null)
            {
                ReportLostRows(nextRow, begin, failure);
                if (end == begin)
                {
                    return;
                }

                Blocks.Add(survey.Describe(new(begin, end, IsChunk: false), countMessages: true));
                (nextRow, leap) = (end, 0);
            }
            else
            {
                leap += 1 + (leap / 8);
            }

            failure = newFailure;
        }

        ReportLostRows(nextRow, nextRow + leap, failure);
    }

    public override bool Load(Block block, IMessageSink sink)
    {
        string wanted = string.Join(',', _topicById.Where(entry => entry.Value.IsWanted).Select(entry => entry.Key));
        long row = block.Begin;
        try
        {
            // The limit ends the query at the block's last row, before it touches a page that may be missing.
            using SqliteDataReader rows = Query(
                $"SELECT rowid, topic_id, timestamp, length(data), CASE WHEN topic_id IN ({wanted}) AND length(data) <= {BagLimits.MessageBytes} THEN data END "
                + $"FROM messages WHERE rowid >= {block.Begin} ORDER BY rowid LIMIT {RowsPerBlock}");
            while (row < block.End && rows.Read())
            {
                row = rows.GetInt64(0) + 1;
                if (_topicById.TryGetValue(rows.GetInt64(1), out BagTopic? topic) && sink.Offer(topic, rows.GetInt64(2), (ulong)rows.GetInt64(3)))
                {
                    sink.Add(topic, rows.GetInt64(2), SQLitePCL.raw.sqlite3_column_blob(rows.Handle, 4));
                }
            }
        }
        catch (Exception error) when (error is SqliteException or InvalidOperationException)
        {
            ReportLostRows(row, block.End, error.Message);
        }

        return true;
    }

    public override void Dispose()
    {
        _command.Dispose();
        _database.Dispose();
    }

    private void Open()
    {
        (long length, int pageSize, long pageCount) = ReadHeader();
        string[] journals = [.. new[] { $"{path}-wal", $"{path}-journal" }.Where(journal => new FileInfo(journal) is { Exists: true, Length: > 0 })];
        var options = new SqliteConnectionStringBuilder { Pooling = false, Mode = SqliteOpenMode.ReadOnly };
        if (journals.Length == 0 && length % pageSize == 0)
        {
            options.DataSource = $"file:{string.Join('/', Path.GetFullPath(path).Split('/').Select(Uri.EscapeDataString))}?immutable=1";
        }
        else
        {
            // What a power loss leaves is mended on a copy: SQLite must write to recover a journal's rows, and would fill half a page with zeros.
            Array.ForEach(journals, journal => copyToScratch(journal));
            (options.DataSource, options.Mode) = (copyToScratch(path), SqliteOpenMode.ReadWrite);
            using FileStream copy = File.OpenWrite(options.DataSource);
            copy.SetLength(length - (length % pageSize));
        }

        _database.ConnectionString = options.ToString();
        _database.Open();

        // With writable_schema, SQLite opens a file that is shorter than its header says.
        Query("PRAGMA writable_schema = ON; PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA cache_size = -256").Dispose();
        _isCutShort = journals.Length == 0 && length < pageSize * pageCount;
        if (_isCutShort)
        {
            ReportCutShort();
        }
    }

    private (long Length, int PageSize, long PageCount) ReadHeader()
    {
        using FileStream file = File.OpenRead(path);
        Span<byte> header = stackalloc byte[32];
        file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        int pageSize = BinaryPrimitives.ReadUInt16BigEndian(header[16..]);
        return file.Length >= 512 && pageSize > 0
            ? (file.Length, pageSize == 1 ? 65536 : pageSize, BinaryPrimitives.ReadUInt32BigEndian(header[28..]))
            : throw new InvalidOperationException("its header is damaged");
    }

    private void ReadTopics()
    {
        // A view by either name could compute for ever.
        using (SqliteDataReader tables = Query("SELECT count(*) FROM sqlite_master WHERE name IN ('topics', 'messages') AND sql LIKE 'CREATE TABLE%'"))
        {
            if (!tables.Read() || tables.GetInt64(0) != 2)
            {
                throw new InvalidDataException("it is a database, but not rosbag2's: it lacks the tables 'topics' and 'messages'.");
            }
        }

        const int Longest = BagLimits.NameBytes;
        using SqliteDataReader rows = Query($"SELECT id, substr(name, 1, {Longest}), substr(type, 1, {Longest}), substr(serialization_format, 1, {Longest}) FROM topics");
        while (rows.Read())
        {
            _topicById[rows.GetInt64(0)] = Context.Catalog.GetOrAdd(rows.GetString(1), rows.GetString(2), rows.GetString(3));
        }
    }

    private void ReportLostRows(long begin, long end, string? failure)
    {
        if (failure is not null && !_isCutShort)
        {
            ReportDamage(begin, end - begin < int.MaxValue ? $"the run of rows {begin} to {end - 1}" : $"the run of rows from {begin} on", failure);
        }
    }

    private SqliteDataReader Query(string sql)
    {
        (_command.Connection, _command.CommandText) = (_database, sql);
        return _command.ExecuteReader();
    }
}
