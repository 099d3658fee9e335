using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>
/// Shows the belief in RViz as the paper does: for each body axis an arrow at its mean, and a cloud of where on the unit sphere it
/// may point. An unknown heading shows as a ring.
/// </summary>
internal sealed class MarkerOutput(Endpoints endpoints, string fixedFrame)
{
    private const long PeriodNs = 100_000_000;
    private const int Draws = 200;
    private const int Arrow = 0;
    private const int SphereList = 7;

    private readonly IPublisher<MarkerArray> _publisher = endpoints.Advertise<MarkerArray>("imu/attitude_markers");
    private readonly Random _random = new(1);
    private MarkerArray? _message;
    private long _publishedNs;

    public void PublishIfDue(long stampNs, in Estimate estimate)
    {
        if (Math.Abs(stampNs - _publishedNs) < PeriodNs || !_publisher.IsWanted)
        {
            return;
        }

        _publishedNs = stampNs;
        _message ??= new()
        {
            Markers = { CreateArrow(0), CreateArrow(1), CreateArrow(2), CreateCloud(0), CreateCloud(1), CreateCloud(2) },
        };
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

    private Marker CreateArrow(int axis) => CreateMarker("mean", Arrow, axis, scale: new(0.015, 0.04, 0.08), opacity: 1, points: 2);

    private Marker CreateCloud(int axis) => CreateMarker("spread", SphereList, axis, scale: new(0.02, 0.02, 0.02), opacity: 0.5f, Draws);

    private Marker CreateMarker(string name, int type, int axis, Vec3 scale, float opacity, int points)
    {
        float Channel(int channel) => channel == axis ? 1 : 0.2f;
        var marker = new Marker
        {
            Header = { FrameId = fixedFrame },
            Ns = name,
            Id = axis,
            Type = type,
            Scale = { Value = scale },
            Color = { R = Channel(0), G = Channel(1), B = Channel(2), A = opacity },

            // A marker that outlived the IMU would be made-up output.
            Lifetime = { Sec = 1 },
        };
        marker.Points.Resize(points);
        return marker;
    }
}
