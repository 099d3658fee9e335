namespace MfAttitude;

/// <summary>Is given all that a filter has applied, in time order, once no late reading can come before it.</summary>
internal interface IRecorder
{
    void Add(in Reading reading);

    /// <summary>The options have changed, just after the IMU sample of this stamp.</summary>
    void NoteChange(long stampNs, FilterOptions before, FilterOptions after);

    /// <summary>The filter is about to start afresh, or the input has ended. This is its state after all that was added.</summary>
    void End(Timeline timeline);
}
