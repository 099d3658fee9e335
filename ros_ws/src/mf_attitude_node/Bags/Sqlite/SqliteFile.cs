using Microsoft.Data.Sqlite;

namespace MfAttitude.Bags;

/// <summary>
/// Reads a rosbag2 database of any version, without writing to it or beside it. Its blocks are runs of rows, or if it is broken, of pages.
/// </summary>
internal sealed class SqliteFile(string path, Func<string, string> copyToScratch, BagContext context) : BagFile(context)
{
    private const int RowsPerBlock = 2048;
    private const int PagesPerBlock = 256;

    private readonly SqliteConnection _database = new();
    private readonly SqliteCommand _command = new();
    private readonly Dictionary<long, BagTopic> _topicById = [];
    private SqlitePages? _pages;
    private bool _isBroken;

    public static ReadOnlySpan<byte> Magic => "SQLite format 3\0"u8;

    public override void Survey()
    {
        string? failure = null;
        try
        {
            Open();
            ReadTopics();
        }
        catch (Exception error) when (IsFailure(error))
        {
            failure = _topicById.Count > 0
                ? error.Message
                : throw new InvalidDataException($"it is not a readable rosbag2 database ({error.Message.TrimEnd('.')}).", error);
        }

        if (_pages!.IsCutShort)
        {
            ReportCutShort();
        }
        else if (failure is not null)
        {
            ReportDamage(-1, "a part of the table of topics", failure);
        }
        else if (TrySurveyRows())
        {
            return;
        }

        _isBroken = true;
        for (long page = 1; page <= _pages.Count; page += PagesPerBlock)
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            SurveyBlock(new(page, page + PagesPerBlock, IsChunk: false));
        }
    }

    public override bool Load(Block block, IMessageSink sink)
    {
        if (!_isBroken)
        {
            LoadRows(block, sink);
        }

        for (long page = block.Begin; _isBroken && page < block.End; page++)
        {
            _pages!.Read(page, _topicById, sink);
        }

        return true;
    }

    public override void Dispose()
    {
        _command.Dispose();
        _database.Dispose();
        _pages?.Dispose();
    }

    private static bool IsFailure(Exception error) => error is SqliteException or InvalidOperationException;

    /// <summary>If the table is damaged, this says where, and lists and counts nothing.</summary>
    private bool TrySurveyRows()
    {
        List<(Block Block, BlockSurvey Survey)> runs = [];
        long next = 0;
        try
        {
            using SqliteDataReader rows = Query("SELECT rowid, topic_id, timestamp FROM messages ORDER BY rowid");
            for (int count = RowsPerBlock; count == RowsPerBlock;)
            {
                Context.Cancellation.ThrowIfCancellationRequested();
                var survey = new BlockSurvey();
                long begin = next;
                for (count = 0; count < RowsPerBlock && rows.Read(); count++)
                {
                    long row = rows.GetInt64(0);
                    next = row >= next && row < long.MaxValue ? row + 1 : throw new InvalidOperationException("its rows are out of order");
                    if (_topicById.TryGetValue(rows.GetInt64(1), out BagTopic? topic))
                    {
                        survey.Offer(topic, rows.GetInt64(2), 0);
                    }
                }

                runs.Add((new(begin, next, IsChunk: false), survey));
            }
        }
        catch (Exception error) when (IsFailure(error))
        {
            ReportDamage(next, $"the page with row {Math.Max(next, 1)}, and any other that cannot be read,", error.Message);
            return false;
        }

        Blocks.AddRange(runs.Select(run => run.Survey.Describe(run.Block, countMessages: true)));
        return true;
    }

    private void LoadRows(Block block, IMessageSink sink)
    {
        string wanted = string.Join(',', _topicById.Where(entry => entry.Value.IsWanted).Select(entry => entry.Key));
        long row = block.Begin;
        try
        {
            using SqliteDataReader rows = Query(
                "SELECT rowid, topic_id, timestamp, length(data), "
                + $"CASE WHEN topic_id IN ({wanted}) AND length(data) <= {BagLimits.MessageBytes} THEN data END "
                + $"FROM messages WHERE rowid >= {block.Begin} ORDER BY rowid LIMIT {RowsPerBlock}");
            while (row < block.End && rows.Read())
            {
                row = rows.GetInt64(0) + 1;
                if (_topicById.TryGetValue(rows.GetInt64(1), out BagTopic? topic)
                    && sink.Offer(topic, rows.GetInt64(2), (ulong)rows.GetInt64(3)))
                {
                    sink.Add(topic, rows.GetInt64(2), SQLitePCL.raw.sqlite3_column_blob(rows.Handle, 4));
                }
            }
        }
        catch (Exception error) when (IsFailure(error))
        {
            ReportDamage(row, $"the run of rows {row} to {block.End - 1}", error.Message);
        }
    }

    private void Open()
    {
        // SQLite must write to recover the rows of a journal that a power loss has left, so it gets a copy.
        string[] journals = Array.FindAll([$"{path}-wal", $"{path}-journal"], file => new FileInfo(file) is { Exists: true, Length: > 0 });
        Array.ForEach(journals, journal => copyToScratch(journal));
        string source = journals.Length > 0 ? copyToScratch(path) : path;
        string escaped = string.Join('/', Path.GetFullPath(path).Split('/').Select(Uri.EscapeDataString));
        _database.ConnectionString = new SqliteConnectionStringBuilder
        {
            Pooling = false,
            Mode = journals.Length > 0 ? SqliteOpenMode.ReadWrite : SqliteOpenMode.ReadOnly,
            DataSource = journals.Length > 0 ? source : $"file:{escaped}?immutable=1",
        }.ToString();
        _database.Open();

        // With writable_schema, SQLite opens a file that is shorter than its header says.
        Query("PRAGMA writable_schema = ON; PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA cache_size = -256").Dispose();
        if (journals.Length > 0)
        {
            Query("PRAGMA wal_checkpoint").Dispose();
        }

        _pages = new(OpenRead(source));
    }

    private void ReadTopics()
    {
        // A view by either name could compute for ever.
        const string CountTables = "SELECT count(*) FROM sqlite_master WHERE name IN ('topics', 'messages') AND sql LIKE 'CREATE TABLE%'";
        using (SqliteDataReader tables = Query(CountTables))
        {
            if (!tables.Read() || tables.GetInt64(0) != 2)
            {
                throw new InvalidDataException("it is a database, but not rosbag2's: it lacks the tables 'topics' and 'messages'.");
            }
        }

        const int Longest = BagLimits.NameBytes;
        using SqliteDataReader rows = Query(
            $"SELECT id, substr(name, 1, {Longest}), substr(type, 1, {Longest}), substr(serialization_format, 1, {Longest}) FROM topics");
        while (rows.Read())
        {
            _topicById[rows.GetInt64(0)] = Context.Catalog.GetOrAdd(rows.GetString(1), rows.GetString(2), rows.GetString(3));
        }
    }

    private SqliteDataReader Query(string sql)
    {
        _command.Connection = _database;
        _command.CommandText = sql;
        return _command.ExecuteReader();
    }
}
