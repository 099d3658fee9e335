namespace MfAttitude.Node.Estimation;

/// <summary>Notices a gyro in degrees per second. It only says so: a fast spin can look much the same, so the rate is never rescaled.</summary>
internal sealed class RateUnitCheck(Findings findings, string topic)
{
    private const double WindowSeconds = 0.1;
    private const double DegreesPerRadian = 180 / Math.PI;

    /// <summary>Common gyros end at 35 rad/s.</summary>
    private const double ImplausibleRate = 40;

    /// <summary>A true spin this fast shows in the accelerometer, unless that lies within millimetres of the axis.</summary>
    private const double ShakingRate = 10;

    private readonly Finding _inDegrees = findings.Declare(topic, "rates that look like degrees", _ =>
        "the rate looks like degrees per second, not rad/s. It is used as it is: if so, set gyro_scale to 0.0174533.", "gyro");

    private double _seconds;
    private Vec3 _turn;
    private Vec3 _previousTurn;
    private Witness _gravity;
    private Witness _field;
    private int _implausibleWindows;
    private int _calmSpinWindows;

    public void AddField(in Vec3 field) => _field.Add(field);

    public void AddImu(in Vec3 rate, in Vec3? force, double seconds)
    {
        _gravity.Add(force.GetValueOrDefault());
        _turn += seconds * rate;
        _seconds += seconds;
        if (_seconds >= WindowSeconds)
        {
            CloseWindow();
        }
    }

    private void CloseWindow()
    {
        double rate = _turn.Length / _seconds;
        bool isCalm = Math.Abs(_gravity.Mean.Length - Estimator.Gravity) < 0.5 && Math.Abs(_gravity.Mean.Dot(_turn)) > 0.99 * _gravity.Mean.Length * _turn.Length;
        Vec3 turn = 0.5 * (_turn + _previousTurn);
        _gravity.Compare(turn);
        _field.Compare(turn);
        _implausibleWindows = rate > ImplausibleRate ? _implausibleWindows + 1 : 0;
        _calmSpinWindows = rate > ShakingRate && isCalm ? _calmSpinWindows + 1 : 0;
        bool isConfirmedByField = _field.LatestTurn > 0.3;
        if (_gravity.SeesDegrees || _field.SeesDegrees || (!isConfirmedByField && (_implausibleWindows >= 5 || _calmSpinWindows >= 10)))
        {
            _inDegrees.Note();
        }

        (_previousTurn, _turn, _seconds) = (_turn, default, 0);
    }

    /// <summary>Regresses the turning of a fixed direction, as another sensor sees it, on the turning that the gyro claims.</summary>
    private struct Witness
    {
        private const double Fading = 0.98;

        private Vec3 _sum;
        private int _count;
        private Vec3 _previous;
        private double _claimed;
        private double _seen;
        private double _product;
        private int _windows;

        public double LatestTurn { get; private set; }

        public readonly Vec3 Mean => _sum / Math.Max(_count, 1);

        public readonly bool SeesDegrees =>
            _windows >= 10 && _claimed > 4 && _product * _product > 0.4 * _claimed * _seen && DegreesPerRadian * _product / _claimed is > 0.5 and < 2;

        public void Add(in Vec3 direction) => (_sum, _count) = (_sum + direction, _count + 1);

        public void Compare(in Vec3 turn)
        {
            Vec3 direction = double.IsNormal(_sum.LengthSquared) ? _sum.Normalized() : default;
            LatestTurn = 0;
            if (direction != default && _previous != default)
            {
                (Vec3 claimed, Vec3 seen) = ((0.5 * (direction + _previous)).Cross(turn), direction - _previous);
                _claimed = (Fading * _claimed) + claimed.LengthSquared;
                _seen = (Fading * _seen) + seen.LengthSquared;
                _product = (Fading * _product) + claimed.Dot(seen);
                (LatestTurn, _windows) = (seen.Length, Math.Min(_windows + 1, 10));
            }

            (_previous, _sum, _count) = (direction, default, 0);
        }
    }
}
