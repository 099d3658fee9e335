using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports;

/// <summary>
/// Passes messages from the receiving threads to the node's thread in their order of arrival across all topics, which is what
/// makes a live run equal its replay. Each topic has a bounded lane, so a flood displaces only its own oldest messages.
/// </summary>
internal sealed class Inbox
{
    private readonly List<Lane> _lanes = [];
    private long _arrivals;

    /// <summary>The handler gets each message and the handle of its sender.</summary>
    public Lane AddLane(int depth, Func<IMessage> create, Action<IMessage, ulong> handler)
    {
        lock (_lanes)
        {
            _lanes.Add(new(this, depth, create, handler));
            return _lanes[^1];
        }
    }

    /// <summary>Handles the oldest message, if one is there or comes within the timeout.</summary>
    public void DeliverOne(int timeoutMs)
    {
        Lane? lane;
        Letter letter;
        lock (_lanes)
        {
            lane = FindOldest() ?? (Monitor.Wait(_lanes, timeoutMs) ? FindOldest() : null);
            if (lane is null)
            {
                return;
            }

            letter = lane.Waiting.Dequeue();
        }

        lane.Deliver(letter);
    }

    private Lane? FindOldest()
    {
        Lane? oldest = null;
        long first = long.MaxValue;
        foreach (Lane lane in _lanes)
        {
            if (lane.Waiting.TryPeek(out Letter letter) && letter.Arrival < first)
            {
                oldest = lane;
                first = letter.Arrival;
            }
        }

        return oldest;
    }

    internal readonly record struct Letter(IMessage Message, ulong Sender, long Arrival);

    internal sealed class Lane(Inbox inbox, int depth, Func<IMessage> create, Action<IMessage, ulong> handler)
    {
        private readonly Stack<IMessage> _spare = [];
        private long _dropped;

        public Queue<Letter> Waiting { get; } = [];

        public bool IsEmpty
        {
            get
            {
                lock (inbox._lanes)
                {
                    return Waiting.Count == 0;
                }
            }
        }

        /// <summary>A message to fill in and <see cref="Post"/>.</summary>
        public IMessage Rent()
        {
            lock (inbox._lanes)
            {
                return _spare.TryPop(out IMessage? message) ? message : create();
            }
        }

        public void Post(IMessage message, ulong sender)
        {
            lock (inbox._lanes)
            {
                if (Waiting.Count >= depth)
                {
                    _spare.Push(Waiting.Dequeue().Message);
                    Interlocked.Increment(ref _dropped);
                }

                Waiting.Enqueue(new(message, sender, inbox._arrivals++));
                Monitor.Pulse(inbox._lanes);
            }
        }

        public long TakeDropCount() => Interlocked.Exchange(ref _dropped, 0);

        public void Deliver(Letter letter)
        {
            handler(letter.Message, letter.Sender);
            lock (inbox._lanes)
            {
                _spare.Push(letter.Message);
            }
        }
    }
}
