using System.Runtime.InteropServices;
using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>
/// Gives a file's wanted messages by record time, as <c>ros2 bag play</c> does, and ties in the order of the file.
/// A block is loaded only when its time has come, so that as a rule just one is in memory.
/// </summary>
internal sealed class RecordTimeOrder
{
    private readonly Stack<byte[]> _sparePages = [];
    private readonly Stack<Batch> _spareBatches = [];
    private long _heldBytes;

    public IEnumerable<BagMessage> Read(BagFile file, Action onBlock)
    {
        var open = new PriorityQueue<Batch, (long RecordNs, long Position)>();
        var waiting = new Queue<Block>(file.Blocks.OrderBy(block => block.FirstNs));
        while (waiting.Count > 0 || open.Count > 0)
        {
            if (!open.TryPeek(out _, out (long RecordNs, long Position) next) || (waiting.TryPeek(out Block? due) && Precedes(due, next)))
            {
                onBlock();
                Block block = waiting.Dequeue();
                if (block.Topics?.Any(topic => topic.IsWanted) ?? true)
                {
                    Requeue(open, Load(file, block), block.Begin);
                }

                continue;
            }

            Batch batch = open.Dequeue();
            long nextOpenNs = open.TryPeek(out _, out var rival) ? rival.RecordNs : long.MaxValue;
            long nextWaitingNs = waiting.TryPeek(out due) ? due.FirstNs : long.MaxValue;
            long rivalNs = Math.Min(nextOpenNs, nextWaitingNs);
            do
            {
                yield return batch.Take();
            }
            while (!batch.IsEmpty && batch.NextNs < rivalNs);
            Requeue(open, batch, next.Position);
        }
    }

    /// <summary>Some writers leave the times of every chunk at zero. Those chunks take their turns one by one.</summary>
    private static bool Precedes(Block block, (long RecordNs, long Position) next) =>
        block.FirstNs != 0 && (block.FirstNs, block.Begin).CompareTo(next) < 0;

    private Batch Load(BagFile file, Block block)
    {
        Batch batch = _spareBatches.TryPop(out Batch? spare) ? spare : new(this);
        try
        {
            if (!file.Load(block, batch))
            {
                batch.Clear();
            }
        }
        catch (InputException error)
        {
            throw new InputException($"{file.Context.Path}: {error.Message}", error);
        }

        batch.Sort();
        return batch;
    }

    private void Requeue(PriorityQueue<Batch, (long, long)> open, Batch batch, long position)
    {
        if (batch.IsEmpty)
        {
            batch.Clear();
            _spareBatches.Push(batch);
        }
        else
        {
            open.Enqueue(batch, (batch.NextNs, position));
        }
    }

    /// <summary>The wanted messages of one block, copied into pages that are used again.</summary>
    private sealed class Batch(RecordTimeOrder owner) : IMessageSink
    {
        private const int PageBytes = 16 * 1024;
        private const int BytesPerEntry = 64;

        private readonly List<BagMessage> _messages = [];
        private readonly List<byte[]> _pages = [];
        private ArraySegment<byte> _free = ArraySegment<byte>.Empty;
        private long _heldBytes;
        private int _taken;
        private bool _isSorted = true;

        public bool IsEmpty => _taken == _messages.Count;

        public long NextNs => CollectionsMarshal.AsSpan(_messages)[_taken].RecordNs;

        public BagMessage Take() => _messages[_taken++];

        public bool Offer(BagTopic topic, long recordNs, ulong size)
        {
            if (topic.IsWanted && size > BagLimits.MessageBytes)
            {
                BagLimits.Check(size, BagLimits.MessageBytes, $"a message on {UserText.Quote(topic.Name)}");
            }

            return topic.IsWanted;
        }

        public void Add(BagTopic topic, long recordNs, ReadOnlySpan<byte> bytes)
        {
            Hold(BytesPerEntry);
            if (bytes.Length > _free.Count)
            {
                int size = Math.Max(bytes.Length, PageBytes);
                Hold(size);
                _pages.Add(size == PageBytes && owner._sparePages.TryPop(out byte[]? page) ? page : new byte[size]);
                _free = _pages[^1];
            }

            _isSorted &= _messages.Count == 0 || _messages[^1].RecordNs <= recordNs;
            bytes.CopyTo(_free);
            _messages.Add(new(topic, recordNs, _free[..bytes.Length]));
            _free = _free[bytes.Length..];
        }

        public void Sort()
        {
            if (!_isSorted)
            {
                // Unlike List.Sort, OrderBy keeps ties in order.
                _messages.OrderBy(message => message.RecordNs).ToArray().CopyTo(CollectionsMarshal.AsSpan(_messages));
            }
        }

        public void Clear()
        {
            foreach (byte[] page in _pages.Where(page => page.Length == PageBytes))
            {
                owner._sparePages.Push(page);
            }

            _pages.Clear();
            _messages.Clear();
            owner._heldBytes -= _heldBytes;
            _free = ArraySegment<byte>.Empty;
            _heldBytes = 0;
            _taken = 0;
            _isSorted = true;
        }

        private void Hold(int bytes)
        {
            _heldBytes += bytes;
            if ((owner._heldBytes += bytes) > BagLimits.HeldBytes)
            {
                throw new InputException(
                    $"more than {BagLimits.HeldBytes / BagLimits.MiB} MiB of the messages in use lie in one chunk, "
                    + "or in chunks that overlap in time, and that is the limit.");
            }
        }
    }
}
