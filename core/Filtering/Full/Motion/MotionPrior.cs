namespace MfAttitude.Full;

/// <summary>
/// What one kind of body's velocity can be. It acts while it is the chosen motion model, and the accelerometer is integrated.
/// </summary>
internal abstract class MotionPrior<TState>(MotionModel kind, JointBelief belief, Settings settings, Gyro gyro, Accelerometer accelerometer)
    : SensorModel<(TState Own, int Block, bool IsStarted)>(belief)
    where TState : struct
{
    protected ref TState Own => ref _state.Own;

    /// <summary>The model's own three states.</summary>
    protected int Block => _state.Block;

    protected Gyro Gyro => gyro;

    protected Accelerometer Accelerometer => accelerometer;

    protected int Velocity => accelerometer.Velocity;

    protected double Seconds => accelerometer.Seconds;

    protected double TimeDirection => settings.TimeDirection;

    protected Mat3 VehicleFromImu => settings.Options.VehicleFromImu.ToMatrix();

    public sealed override void ReverseTime() => _state.IsStarted = false;

    public sealed override void Predict()
    {
        if (settings.Options.MotionModel != kind || !Belief.IsCoupled)
        {
            _state.IsStarted = false;
        }
        else if (!_state.IsStarted && Seconds > 0)
        {
            _state.Block = Block == 0 ? X.Add() : Block;
            _state.IsStarted = true;
            Start();
        }
        else if (Seconds > 0)
        {
            Advance();
        }
    }

    public sealed override void Observe()
    {
        if (_state.IsStarted && Seconds > 0)
        {
            Measure();
        }
    }

    /// <summary>Gives the velocity and the model's own states their priors.</summary>
    protected abstract void Start();

    protected virtual void Advance()
    {
    }

    protected abstract void Measure();
}
