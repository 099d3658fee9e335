namespace MfAttitude.Ros.Messages;

internal sealed class Duration : IMessage
{
    public int Sec;
    public uint Nanosec;

    public string TypeName => "builtin_interfaces/msg/Duration";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("sec", ref Sec);
        visitor.Field("nanosec", ref Nanosec);
    }
}

internal sealed class ColorRgba : IMessage
{
    public float R;
    public float G;
    public float B;
    public float A;

    public string TypeName => "std_msgs/msg/ColorRGBA";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("r", ref R);
        visitor.Field("g", ref G);
        visitor.Field("b", ref B);
        visitor.Field("a", ref A);
    }
}

internal sealed class CompressedImage : IMessage
{
    public readonly Header Header = new();
    public string Format = "";
    public readonly List<byte> Data = [];

    public string TypeName => "sensor_msgs/msg/CompressedImage";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Field("format", ref Format);
        visitor.Sequence("data", Data);
    }
}

internal sealed class UvCoordinate : IMessage
{
    public float U;
    public float V;

    public string TypeName => "visualization_msgs/msg/UVCoordinate";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("u", ref U);
        visitor.Field("v", ref V);
    }
}

internal sealed class MeshFile : IMessage
{
    public string Filename = "";
    public readonly List<byte> Data = [];

    public string TypeName => "visualization_msgs/msg/MeshFile";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Field("filename", ref Filename);
        visitor.Sequence("data", Data);
    }
}

internal sealed class Marker : IMessage
{
    public readonly Header Header = new();
    public string Ns = "";
    public int Id;
    public int Type;
    public int Action;
    public readonly Pose Pose = new();
    public readonly Vector3 Scale = new();
    public readonly ColorRgba Color = new();
    public readonly Duration Lifetime = new();
    public bool FrameLocked;
    public readonly MessageList<Point> Points = [];
    public readonly MessageList<ColorRgba> Colors = [];
    public string TextureResource = "";
    public readonly CompressedImage Texture = new();
    public readonly MessageList<UvCoordinate> UvCoordinates = [];
    public string Text = "";
    public string MeshResource = "";
    public readonly MeshFile MeshFile = new();
    public bool MeshUseEmbeddedMaterials;

    public string TypeName => "visualization_msgs/msg/Marker";

    public void Visit(FieldVisitor visitor)
    {
        visitor.Nested("header", Header);
        visitor.Field("ns", ref Ns);
        visitor.Field("id", ref Id);
        visitor.Field("type", ref Type);
        visitor.Field("action", ref Action);
        visitor.Nested("pose", Pose);
        visitor.Nested("scale", Scale);
        visitor.Nested("color", Color);
        visitor.Nested("lifetime", Lifetime);
        visitor.Field("frame_locked", ref FrameLocked);
        visitor.Sequence("points", Points);
        visitor.Sequence("colors", Colors);
        visitor.Field("texture_resource", ref TextureResource);
        visitor.Nested("texture", Texture);
        visitor.Sequence("uv_coordinates", UvCoordinates);
        visitor.Field("text", ref Text);
        visitor.Field("mesh_resource", ref MeshResource);
        visitor.Nested("mesh_file", MeshFile);
        visitor.Field("mesh_use_embedded_materials", ref MeshUseEmbeddedMaterials);
    }
}

internal sealed class MarkerArray : IMessage
{
    public readonly MessageList<Marker> Markers = [];

    public string TypeName => "visualization_msgs/msg/MarkerArray";

    public void Visit(FieldVisitor visitor) => visitor.Sequence("markers", Markers);
}
