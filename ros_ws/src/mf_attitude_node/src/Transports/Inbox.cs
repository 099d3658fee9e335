using MfAttitude.Node.Messages;

namespace MfAttitude.Node.Transports;

/// <summary>
/// Passes messages from the receiving threads to the node's thread in their order of arrival across all topics, which is what
/// makes a live run equal its replay. Each topic has a bounded lane, so a flood displaces only its own oldest messages.
/// </summary>
internal sealed class Inbox
{
    private readonly List<Lane> lanes = [];
    private long arrivals;

    /// <summary>The handler gets each message and the handle of its sender.</summary>
    public Lane AddLane(int depth, Func<IMessage> create, Action<IMessage, ulong> handler)
    {
        lock (lanes)
        {
            lanes.Add(new(this, depth, create, handler));
            return lanes[^1];
        }
    }

    /// <summary>Handles the oldest message, if one is there or comes within the timeout.</summary>
    public void DeliverOne(int timeoutMs)
    {
        Lane? lane;
        Letter letter;
        lock (lanes)
        {
            lane = FindOldest() ?? (Monitor.Wait(lanes, timeoutMs) ? FindOldest() : null);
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
        (Lane? oldest, long first) = (null, long.MaxValue);
        foreach (Lane lane in lanes)
        {
            if (lane.Waiting.TryPeek(out Letter letter) && letter.Arrival < first)
            {
                (oldest, first) = (lane, letter.Arrival);
            }
        }

        return oldest;
    }

    internal readonly record struct Letter(IMessage Message, ulong Sender, long Arrival);

    internal sealed class Lane(Inbox inbox, int depth, Func<IMessage> create, Action<IMessage, ulong> handler)
    {
        private readonly Stack<IMessage> spare = [];
        private long dropped;

        public Queue<Letter> Waiting { get; } = [];

        /// <summary>A message to fill in and <see cref="Post"/>.</summary>
        public IMessage Rent()
        {
            lock (inbox.lanes)
            {
                return spare.TryPop(out IMessage? message) ? message : create();
            }
        }

        public void Post(IMessage message, ulong sender)
        {
            lock (inbox.lanes)
            {
                if (Waiting.Count >= depth)
                {
                    spare.Push(Waiting.Dequeue().Message);
                    Interlocked.Increment(ref dropped);
                }

                Waiting.Enqueue(new(message, sender, inbox.arrivals++));
                Monitor.Pulse(inbox.lanes);
            }
        }

        public long TakeDropCount() => Interlocked.Exchange(ref dropped, 0);

        public void Deliver(Letter letter)
        {
            handler(letter.Message, letter.Sender);
            lock (inbox.lanes)
            {
                spare.Push(letter.Message);
            }
        }
    }
}
