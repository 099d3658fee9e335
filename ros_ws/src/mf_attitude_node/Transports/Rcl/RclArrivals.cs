using System.Runtime.InteropServices;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Rcl;

/// <summary>
/// Keeps one input's order of arrival among the others, which a wait set would lose. Each arrival books a place in the inbox,
/// and its message is taken from the middleware when that place comes up.
/// </summary>
internal sealed unsafe class RclArrivals : IDisposable
{
    private const int PollPeriodMs = 1;

    private static readonly IMessage Booking = new Time();

    private readonly Func<bool> _takeNext;
    private readonly Timer? _poll;
    private GCHandle _self;

    public RclArrivals(Inbox inbox, int depth, RclInput input, NativeRcl.SetArrivalCallback setCallback)
    {
        _takeNext = input.TakeNext;
        _self = GCHandle.Alloc(this);
        Lane = inbox.AddLane(depth, () => Booking, (_, _) => TakeNext());
        if (setCallback(input.Handle, &OnArrival, GCHandle.ToIntPtr(_self)) != NativeRcl.Ok)
        {
            // Some middlewares, such as Humble's Connext, do not tell of arrivals.
            NativeRcl.rcutils_reset_error();
            _poll = new(_ => BookUnlessWaiting(), null, 0, PollPeriodMs);
        }
    }

    public Inbox.Lane Lane { get; }

    /// <summary>Call it once the endpoint is gone, and so can call back no more.</summary>
    public void Dispose()
    {
        _poll?.Dispose();
        _self.Free();
    }

    [UnmanagedCallersOnly]
    private static void OnArrival(nint self, nuint count)
    {
        Inbox.Lane lane = ((RclArrivals)GCHandle.FromIntPtr(self).Target!).Lane;
        for (nuint i = 0; i < count; i++)
        {
            lane.Post(lane.Rent(), sender: 0);
        }
    }

    private void TakeNext()
    {
        if (_takeNext() && _poll is not null)
        {
            BookUnlessWaiting();
        }
    }

    private void BookUnlessWaiting()
    {
        lock (_takeNext)
        {
            if (Lane.IsEmpty)
            {
                Lane.Post(Lane.Rent(), sender: 0);
            }
        }
    }
}
