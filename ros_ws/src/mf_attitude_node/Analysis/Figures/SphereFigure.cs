using System.Text;
using static System.FormattableString;

namespace MfAttitude.Analysis;

/// <summary>
/// The paper's picture: where each body axis may point, shaded on the world's unit sphere. As in RViz, x is red, y green and z blue.
/// </summary>
internal static class SphereFigure
{
    private const int Radius = 120;
    private const int Width = 300;
    private const int Height = 320;
    private const double CentreX = Width / 2.0;
    private const double CentreY = 164;

    /// <summary>Added to a peak before it scales the shade, so that a nearly uniform density stays pale.</summary>
    private const double PaleDensity = 8;

    private static readonly (string Name, Vec3 Axis, Vec3 Rgb)[] Axes =
        [("x", Vec3.UnitX, new(214, 39, 40)), ("y", Vec3.UnitY, new(30, 150, 60)), ("z", Vec3.UnitZ, new(31, 90, 200))];

    /// <summary>The direction from which all three axes of an attitude are in sight.</summary>
    public static Vec3 Facing(in Rotation attitude) => attitude * new Vec3(1, 1, 1).Normalized();

    /// <summary>The half of the sphere that is seen from a unit direction, with the world's z up.</summary>
    public static Panel Draw(MatrixFisher belief, Vec3 towardsViewer, string title)
    {
        Vec3 right = (Math.Abs(towardsViewer.Z) < 0.999 ? Vec3.UnitZ : Vec3.UnitY).Cross(towardsViewer).Normalized();
        var viewFromWorld = new Mat3(right, towardsViewer.Cross(right), towardsViewer);
        var svg = new StringBuilder(Svg.Text(CentreX, 22, title));
        svg.Append(Invariant($"<image x=\"{CentreX - Radius}\" y=\"{CentreY - Radius}\" width=\"{2 * Radius}\" height=\"{2 * Radius}\" "));
        svg.Append("href=\"data:image/png;base64,").Append(Convert.ToBase64String(Shade(belief, viewFromWorld))).Append("\"/>\n");
        svg.Append(Invariant($"<circle cx=\"{CentreX}\" cy=\"{CentreY}\" r=\"{Radius}\" "));
        svg.Append("fill=\"none\" stroke=\"#888\" stroke-width=\"1.5\"/>\n");
        foreach ((string name, Vec3 axis, Vec3 rgb) in Axes)
        {
            svg.Append(GreatCircle(viewFromWorld * axis));

            Vec3 arrow = viewFromWorld * axis;
            svg.Append(Svg.Line([(32, Height - 36), (32 + (18 * arrow.X), Height - 36 - (18 * arrow.Y))], "#555", dashed: arrow.Z < 0));
            svg.Append(Svg.Text(32 + (26 * arrow.X), Height - 32 - (26 * arrow.Y), name.ToUpperInvariant(), colour: "#555"));

            Vec3 mean = viewFromWorld * (belief.Mean * axis);
            if (mean.Z > 0 && belief.AxisDensity(axis, belief.Mean * axis) > 2)
            {
                string colour = Invariant($"rgb({rgb.X},{rgb.Y},{rgb.Z})");
                svg.Append("<g stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\" font-weight=\"bold\">");
                svg.Append(Svg.Text(CentreX + (Radius * mean.X) + 14, CentreY - (Radius * mean.Y) - 10, name, colour: colour));
                svg.Append("</g>\n");
            }
        }

        svg.Append(Svg.Text(CentreX, Height - 12, Invariant($"peak density {belief.Density(belief.Mean):G4}"), colour: "#555"));
        return new(Width, Height, svg.ToString());
    }

    /// <summary>The visible half of the great circle about a pole.</summary>
    private static string GreatCircle(Vec3 poleInView)
    {
        Vec3 start = Vec3.UnitZ.Cross(poleInView);
        return start.Length < 1e-6 ? "" : Svg.Line(
            from step in Enumerable.Range(0, 37)
            let point = Rotation.Exp(step * Math.PI / 36 * poleInView) * start.Normalized()
            select (CentreX + (Radius * point.X), CentreY - (Radius * point.Y)),
            "rgba(0,0,0,0.2)");
    }

    /// <summary>Each axis is an ink, in proportion to its density over its own peak.</summary>
    private static byte[] Shade(MatrixFisher belief, Mat3 viewFromWorld)
    {
        // Without a blur of a pixel or so, a sharp belief would fall between the pixels.
        MatrixFisher blurred = belief.Propagated(Vec3.Zero, 1, 1.5 / Radius * new Vec3(1, 1, 1));
        double[] fullInk = [.. Axes.Select(each => PaleDensity + blurred.AxisDensity(each.Axis, blurred.Mean * each.Axis))];
        byte[] rgba = new byte[4 * 2 * Radius * 2 * Radius];
        for (int pixel = 0; pixel < rgba.Length / 4; pixel++)
        {
            (int row, int column) = Math.DivRem(pixel, 2 * Radius);
            double x = ((column + 0.5) / Radius) - 1;
            double y = 1 - ((row + 0.5) / Radius);
            if ((x * x) + (y * y) < 1)
            {
                Vec3 direction = viewFromWorld.TransposeTimes(new(x, y, Math.Sqrt(1 - (x * x) - (y * y))));
                var colour = new Vec3(248.5, 248.5, 248.5);
                for (int i = 0; i < Axes.Length; i++)
                {
                    double ink = Math.Min(1, blurred.AxisDensity(Axes[i].Axis, direction) / fullInk[i]);
                    colour += ink * (colour.Times(Axes[i].Rgb / 255) - colour);
                }

                rgba[4 * pixel] = (byte)colour.X;
                rgba[(4 * pixel) + 1] = (byte)colour.Y;
                rgba[(4 * pixel) + 2] = (byte)colour.Z;
                rgba[(4 * pixel) + 3] = 255;
            }
        }

        return Png.Encode(2 * Radius, rgba);
    }
}
