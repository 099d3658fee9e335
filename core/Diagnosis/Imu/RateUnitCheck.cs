namespace MfAttitude.Diagnosis;

/// <summary>
/// Notices a gyro in degrees per second. It only says so: a fast spin can look much the same, so the rate is never rescaled.
/// </summary>
internal sealed class RateUnitCheck
{
    private const double WindowSeconds = 0.1;
    private const double DegreesPerRadian = 180 / Math.PI;

    /// <summary>Common gyros end at 35 rad/s.</summary>
    public const double ImplausibleRate = 40;

    /// <summary>A true spin this fast shows in the accelerometer, unless that lies within millimetres of the axis.</summary>
    private const double ShakingRate = 10;

    private double _seconds;
    private Vec3 _turn;
    private Vec3 _previousTurn;
    private Witness _gravity;
    private Witness _field;
    private double _implausibleWindows;
    private int _calmSpinWindows;

    public void AddField(in Vec3 field) => _field.Add(field);

    /// <returns>Whether this step has shown degrees.</returns>
    public bool AddImu(in Vec3 rate, in Vec3? force, double seconds)
    {
        _gravity.Add(force.GetValueOrDefault());
        _turn += seconds * rate;
        _seconds += seconds;
        return _seconds >= WindowSeconds && CloseWindow();
    }

    private bool CloseWindow()
    {
        double rate = _turn.Length / _seconds;
        bool isCalm = Math.Abs(_gravity.Mean.Length - Estimator.Gravity) < 0.5
            && Math.Abs(_gravity.Mean.Dot(_turn)) > 0.99 * _gravity.Mean.Length * _turn.Length;
        Vec3 turn = 0.5 * (_turn + _previousTurn);
        bool isWitnessed = _gravity.SeesDegrees(turn) | _field.SeesDegrees(turn);
        _implausibleWindows = rate > ImplausibleRate ? Math.Min(_implausibleWindows + 1, 5) : Math.Max(_implausibleWindows - 0.1, 0);
        _calmSpinWindows = rate > ShakingRate && isCalm ? _calmSpinWindows + 1 : 0;
        bool isConfirmedByField = _field.LatestTurn > 0.3;
        (_previousTurn, _turn, _seconds) = (_turn, default, 0);
        return isWitnessed || (!isConfirmedByField && (_implausibleWindows >= 4 || _calmSpinWindows >= 10));
    }

    /// <summary>
    /// Follows a fixed direction as another sensor sees it.
    /// Each time the gyro claims a whole turn of it, this asks whether it moved just 6°.
    /// </summary>
    private struct Witness
    {
        private const double ClaimToJudge = 2 * Math.PI;
        private const uint LastFiveVerdicts = 0b11111;

        private Vec3 _sum;
        private int _count;
        private Vec3 _start;
        private Vec3 _previous;
        private Vec3 _claimed;
        private double _furthest;
        private uint _verdicts;

        public double LatestTurn { get; private set; }

        public readonly Vec3 Mean => _sum / Math.Max(_count, 1);

        public void Add(in Vec3 direction)
        {
            _sum += direction;
            _count++;
        }

        /// <returns>Whether this is at least the third verdict for degrees among the last five.</returns>
        public bool SeesDegrees(in Vec3 turn)
        {
            _claimed += _previous.Cross(turn);
            if (!double.IsNormal(_sum.LengthSquared))
            {
                return false;
            }

            Vec3 direction = _sum.Normalized();
            LatestTurn = _previous == default ? 0 : (direction - _previous).Length;
            _start = _start == default ? direction : _start;
            _previous = direction;
            _sum = default;
            _count = 0;
            _furthest = Math.Max(_furthest, (direction - _start).Length);
            if (_claimed.Length < ClaimToJudge)
            {
                return false;
            }

            Vec3 expected = _claimed / DegreesPerRadian;
            bool agrees = (direction - _start - expected).Length < 0.5 * expected.Length && _furthest < 2 * expected.Length;
            _verdicts = (_verdicts << 1) | (agrees ? 1u : 0);
            _start = direction;
            _claimed = default;
            _furthest = 0;
            return agrees && uint.PopCount(_verdicts & LastFiveVerdicts) >= 3;
        }
    }
}
