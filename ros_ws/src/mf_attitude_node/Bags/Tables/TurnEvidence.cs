using System.Numerics;

namespace MfAttitude.Bags;

/// <summary>
/// What the accelerometer shows of the gyro's unit. Up, u, moves in the body as du/dt = u × ω, so regressing its steps on
/// those that the gyro claims gives radians for each of the gyro's units.
/// </summary>
internal sealed class TurnEvidence
{
    private const double WindowSeconds = 0.2;
    private const int FewestWindows = 8;

    private long? _latestNs;
    private double _seconds;
    private Vector3 _force;
    private Vector3 _turn;
    private Vector3 _previousUp;
    private Vector3 _previousTurn;
    private double _secondFastestRate;
    private double _fastestRate;
    private long _windows;
    private double _comparedSeconds;
    private Vector3 _claimedSum;
    private Vector3 _seenSum;
    private double _claimedSquares;
    private double _seenSquares;
    private double _products;

    /// <summary>The largest mean rate of a window but one, so that one wild reading does not count.</summary>
    public double PeakRate => _secondFastestRate;

    /// <summary>The mean rate that would move up, and does not.</summary>
    public double UnseenRate => _windows < FewestWindows ? 0 : (_claimedSum - _seenSum).Length() / _comparedSeconds;

    public bool AreRatesWhole { get; private set; } = true;

    /// <summary>In rad/s for each of the gyro's units.</summary>
    public double Slope => Covariance / ClaimedVariance;

    /// <summary>The share of up's movement that the gyro explains, r².</summary>
    public double Fit => _windows >= FewestWindows && Covariance > 0 ? Slope * Covariance / SeenVariance : 0;

    /// <summary>In rad/s, the RMS of up's movement.</summary>
    public double SeenRate => Math.Sqrt(_seenSquares / _windows) / WindowSeconds;

    // Taking the means out takes the gyro's bias out.
    private double Covariance => _products - (Vector3.Dot(_claimedSum, _seenSum) / _windows);

    private double ClaimedVariance => _claimedSquares - (_claimedSum.LengthSquared() / _windows);

    private double SeenVariance => _seenSquares - (_seenSum.LengthSquared() / _windows);

    public void AddForce(in TableReading force) => _force += force.Size < 1e9 ? VectorOf(force) : default;

    public void AddRate(in TableReading rate)
    {
        double step = 1e-9 * (rate.StampNs - (_latestNs ?? rate.StampNs));
        _latestNs = rate.StampNs;
        if (step is < 0 or > 0.5 || !(rate.Size < 1e9))
        {
            (_seconds, _force, _turn, _previousUp) = (0, default, default, default);
            return;
        }

        AreRatesWhole &= double.IsInteger(rate.X) && double.IsInteger(rate.Y) && double.IsInteger(rate.Z);
        _turn += (float)step * VectorOf(rate);
        _seconds += step;
        if (_seconds >= WindowSeconds)
        {
            CloseWindow();
        }
    }

    private static Vector3 VectorOf(in TableReading reading) => new((float)reading.X, (float)reading.Y, (float)reading.Z);

    private void CloseWindow()
    {
        double rate = _turn.Length() / _seconds;
        _secondFastestRate = Math.Max(_secondFastestRate, Math.Min(rate, _fastestRate));
        _fastestRate = Math.Max(_fastestRate, rate);
        Vector3 up = _force.Length() > 1e-6 ? Vector3.Normalize(_force) : default;
        if (up != default && _previousUp != default)
        {
            Vector3 seen = up - _previousUp;
            Vector3 claimed = Vector3.Cross((up + _previousUp) / 2, (_turn + _previousTurn) / 2);
            _windows++;
            _comparedSeconds += _seconds;
            _claimedSum += claimed;
            _seenSum += seen;
            _claimedSquares += claimed.LengthSquared();
            _seenSquares += seen.LengthSquared();
            _products += Vector3.Dot(claimed, seen);
        }

        (_previousUp, _previousTurn) = (up, _turn);
        (_seconds, _force, _turn) = (0, default, default);
    }
}
