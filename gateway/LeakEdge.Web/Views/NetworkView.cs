using System.ComponentModel;
using LeakEdge.Analysis.Planning;
using LeakEdge.Hydraulics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Web.Geography;

namespace LeakEdge.Web.Views;

[Description("The network as it is drawn, in the model's coordinates.")]
internal sealed record NetworkView(
    [property: Description("The pack's id.")] string Id,
    [property: Description("The name of the model's file.")] string Model,
    [property: Description("Whether the model gave all coordinates, most of them, or too few to use.")]
        LayoutOrigin Layout,
    [property: Description(
        "Multiply x by this for one scale along both axes. It is not 1 only where the coordinates are degrees."
    )]
        double XScale,
    [property: Description("Metres in one unit of y; null if the drawing is not to scale.")] double? MetresPerUnit,
    IReadOnlyList<NodeView> Nodes,
    IReadOnlyList<LinkView> Links,
    IReadOnlyList<SensorView> Sensors,
    [property: Description("What the engineer should know of this pack.")] IReadOnlyList<string> Notes
)
{
    private const int LongestStreetName = 60;

    [Description("False for a site with meters alone. Its nodes and links then stand for nothing on the ground.")]
    public bool HasModel { get; init; } = true;

    public static NetworkView Of(SitePack pack, Drawing drawing)
    {
        Network network = pack.Network;
        return new NetworkView(
            pack.Id,
            Path.GetFileName(pack.Plan.ModelName),
            drawing.Origin,
            drawing.XScale,
            drawing.MetresPerUnit,
            [.. network.Nodes.Zip(drawing.Nodes, ViewOf)],
            [.. Enumerable.Range(0, network.Links.Length).Select(link => ViewOf(network, link, drawing))],
            [.. pack.Sensors.Select(sensor => new SensorView(sensor.Id, sensor.Kind, sensor.Element))],
            pack.Plan.Notes
        )
        {
            HasModel = pack.HasModel,
        };
    }

    public static string KindOf(Link link) =>
        link.IsPipe ? "pipe"
        : link.IsValve ? "valve"
        : "pump";

    /// <summary>
    /// Models often draw a boundary valve as a closed pipe, and an isolating one as a tag on its pipe.
    /// </summary>
    public static bool HasValve(Link link)
    {
        bool isTagged = link.Tag?.Contains("valve", StringComparison.OrdinalIgnoreCase) == true;
        return link.IsValve || (link.IsPipe && (isTagged || link.InitialStatus == LinkStatus.Closed));
    }

    public static string? StreetOf(Link link) =>
        link.Comment is { Length: > 0 and <= LongestStreetName } comment && comment.Any(char.IsLetter) ? comment : null;

    private static NodeView ViewOf(Node node, MapPoint place) =>
        new(node.Id, node.Kind, place.X, place.Y) { IsHydrant = LoggerSites.IsHydrant(node) };

    private static LinkView ViewOf(Network network, int index, Drawing drawing)
    {
        Link link = network.Links[index];
        MapPoint? middle = drawing.System?.ToWgs84(drawing.MiddleOf(index));
        return new LinkView(
            link.Id,
            KindOf(link),
            From: network.Nodes[link.From].Id,
            To: network.Nodes[link.To].Id,
            LengthM: Math.Round(link.Length, 1),
            DiameterMm: Math.Round(1000 * link.Diameter),
            StreetOf(link),
            Points: [.. drawing.PathOf(index).Select(point => new[] { point.X, point.Y })],
            Wgs84: middle is { } world ? [Math.Round(world.X, 6), Math.Round(world.Y, 6)] : null
        )
        {
            HasValve = HasValve(link),
            IsShut = link.InitialStatus == LinkStatus.Closed && HasValve(link),
        };
    }
}

internal sealed record NodeView(string Id, NodeKind Kind, double X, double Y)
{
    [Description("The model tags it as a hydrant.")]
    public bool IsHydrant { get; init; }
}

internal sealed record LinkView(
    string Id,
    [property: Description("pipe, pump or valve.")] string Kind,
    string From,
    string To,
    double LengthM,
    double DiameterMm,
    [property: Description("The comment on the link's line of the model.")] string? Street,
    [property: Description("Its course as [x, y] pairs, both ends included.")] IReadOnlyList<double[]> Points,
    [property: Description("[longitude, latitude] of its middle, if the model's coordinate system is set.")]
        double[]? Wgs84
)
{
    [Description("It is a valve, a closed pipe, or a pipe that the model tags as having a valve.")]
    public bool HasValve { get; init; }

    [Description("The model has it closed at the start.")]
    public bool IsShut { get; init; }
}

internal sealed record SensorView(
    string Id,
    SensorKind Kind,
    [property: Description("A link for a flow, empty for a barometer, and else a node.")] string Element
);
