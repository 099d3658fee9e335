using MfAttitude.Node.Messages;
using MfAttitude.Node.Transports;

namespace MfAttitude.Node.Estimation;

/// <summary>
/// Shows the belief in RViz as the paper does: for each body axis an arrow at its mean, and a cloud of where on the unit sphere it may point.
/// An unknown heading shows as a ring.
/// </summary>
internal sealed class MarkerOutput
{
    private const long PeriodNs = 100_000_000;
    private const int Draws = 200;
    private const int Arrow = 0;
    private const int SphereList = 7;

    private readonly IPublisher<MarkerArray> _publisher;
    private readonly string _fixedFrame;
    private readonly Random _random = new(1);
    private MarkerArray? _message;
    private long _publishedNs;

    public MarkerOutput(NodeParts parts) => (_publisher, _fixedFrame) = (parts.Endpoints.Advertise<MarkerArray>("imu/attitude_markers"), parts.Frames.FixedFrame);

    public void PublishIfDue(long stampNs, in Estimate estimate)
    {
        if (Math.Abs(stampNs - _publishedNs) < PeriodNs || !_publisher.IsWanted)
        {
            return;
        }

        _publishedNs = stampNs;
        _message ??= CreateMarkers();
        var belief = new MatrixFisher(estimate.F);
        Place(estimate.Mean, firstMarker: 0, point: 1);
        for (int draw = 0; draw < Draws; draw++)
        {
            Place(belief.Sample(_random), firstMarker: 3, point: draw);
        }

        foreach (Marker marker in _message.Markers)
        {
            marker.Header.Stamp.TotalNs = stampNs;
        }

        _publisher.Publish(_message);
    }

    private void Place(in Rotation attitude, int firstMarker, int point)
    {
        Mat3 axes = attitude.ToMatrix();
        for (int axis = 0; axis < 3; axis++)
        {
            Point tip = _message!.Markers[firstMarker + axis].Points[point];
            (tip.X, tip.Y, tip.Z) = axes.Column(axis);
        }
    }

    private MarkerArray CreateMarkers()
    {
        var markers = new MarkerArray();
        foreach (bool isMean in (bool[])[true, false])
        {
            for (int axis = 0; axis < 3; axis++)
            {
                var marker = new Marker { Ns = isMean ? "mean" : "spread", Id = axis, Type = isMean ? Arrow : SphereList, Header = { FrameId = _fixedFrame } };
                marker.Scale.Value = isMean ? new(0.015, 0.04, 0.08) : new(0.02, 0.02, 0.02);
                (marker.Color.R, marker.Color.G, marker.Color.B, marker.Color.A) = (axis == 0 ? 1 : 0.2f, axis == 1 ? 1 : 0.2f, axis == 2 ? 1 : 0.2f, isMean ? 1 : 0.5f);

                // A marker that outlived the IMU would be made-up output.
                marker.Lifetime.Sec = 1;
                marker.Points.Resize(isMean ? 2 : Draws);
                markers.Markers.Add(marker);
            }
        }

        return markers;
    }
}
