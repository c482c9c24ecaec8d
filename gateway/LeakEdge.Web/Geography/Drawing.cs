// A model does not say what its coordinates are. The scale is read off its pipes:
//
//     metres per unit = median over pipes of (length in the model / length as drawn)
//
// and a drawing is to scale if the middle half of those ratios lies within a factor of 1.5.

using LeakEdge.Hydraulics;

namespace LeakEdge.Web.Geography;

internal enum LayoutOrigin
{
    Model,

    /// <summary>Some nodes had no coordinates, and were put among their neighbours.</summary>
    Completed,

    Generated,
}

/// <summary>A place on the map for every node and link of a network.</summary>
internal sealed class Drawing
{
    private const double MetresPerDegree = 111_195;
    private const double MostSpread = 1.5;

    private readonly Network _network;

    public Drawing(Network network, CoordinateSystem? system = null)
    {
        _network = network;
        MapPoint[] given = [.. network.Nodes.Select(node => node.Position).OfType<MapPoint>()];

        // Some exports put every node at the origin.
        bool areHeaped = given.Distinct().Count() < Math.Max(2, given.Length / 10);
        bool areMostMissing = 2 * given.Length < network.Nodes.Length;
        Origin =
            areHeaped || areMostMissing ? LayoutOrigin.Generated
            : given.Length < network.Nodes.Length ? LayoutOrigin.Completed
            : LayoutOrigin.Model;
        Nodes = Origin switch
        {
            LayoutOrigin.Model => given,
            LayoutOrigin.Completed => MissingPlaces.Fill(network),
            _ => GeneratedLayout.Of(network),
        };
        if (Origin == LayoutOrigin.Generated)
        {
            SystemProblem = system is null ? null : $"the model has no coordinates to read as {system.Name}";
            return;
        }

        double shrink = Math.Cos(double.DegreesToRadians(given.Average(point => point.Y)));
        bool mayBeDegrees = given.All(point => Math.Abs(point.X) <= 180 && Math.Abs(point.Y) <= 85);
        IsInDegrees =
            mayBeDegrees
            && Ratios(shrink) is [_, ..] ratios
            && ratios[ratios.Length / 2] / MetresPerDegree is > 0.8 and < 1.25;
        XScale = IsInDegrees ? shrink : 1;
        MetresPerUnit =
            Ratios(XScale) is [_, ..] sorted && sorted[3 * sorted.Length / 4] <= MostSpread * sorted[sorted.Length / 4]
                ? sorted[sorted.Length / 2]
                : null;
        SystemProblem = system is null ? null : Misfit(system);
        System = SystemProblem is null ? system : null;
    }

    public LayoutOrigin Origin { get; }

    public IReadOnlyList<MapPoint> Nodes { get; }

    /// <summary>The coordinates look like longitudes and latitudes.</summary>
    public bool IsInDegrees { get; }

    public double XScale { get; } = 1;

    public double? MetresPerUnit { get; }

    /// <summary>The system that was named, unless the coordinates cannot be in it.</summary>
    public CoordinateSystem? System { get; }

    public string? SystemProblem { get; }

    public MapPoint[] PathOf(int link) =>
        [
            Nodes[_network.Links[link].From],
            .. Origin == LayoutOrigin.Generated ? [] : _network.Links[link].Vertices,
            Nodes[_network.Links[link].To],
        ];

    /// <summary>Halfway along the link.</summary>
    public MapPoint MiddleOf(int link)
    {
        MapPoint[] path = PathOf(link);
        double rest = LengthOf(path, XScale) / 2;
        foreach ((MapPoint from, MapPoint to) in path.Zip(path.Skip(1)))
        {
            double length = LengthOf([from, to], XScale);
            if (length > 0 && rest <= length)
            {
                return new MapPoint(double.Lerp(from.X, to.X, rest / length), double.Lerp(from.Y, to.Y, rest / length));
            }

            rest -= length;
        }

        return path[0];
    }

    private static double LengthOf(MapPoint[] path, double xScale) =>
        path.Zip(path.Skip(1), (from, to) => double.Hypot(xScale * (to.X - from.X), to.Y - from.Y)).Sum();

    /// <summary>Each link's stated length over its drawn one, in rising order.</summary>
    private double[] Ratios(double xScale)
    {
        var ratios = _network.Links.Select((link, index) => link.Length / LengthOf(PathOf(index), xScale));
        return [.. ratios.Where(ratio => ratio > 0 && double.IsFinite(ratio)).Order()];
    }

    /// <summary>
    /// Catches degrees taken for metres and metres for feet. A wrong zone of the right kind cannot be caught.
    /// </summary>
    private string? Misfit(CoordinateSystem system)
    {
        foreach (MapPoint point in Nodes.Concat(_network.Links.SelectMany(link => link.Vertices)))
        {
            if (system.ToWgs84(point) is not { X: >= -180 and <= 180, Y: >= -90 and <= 90 })
            {
                return FormattableString.Invariant(
                    $"the model's point ({point.X}, {point.Y}) is nowhere on earth in {system.Name}"
                );
            }
        }

        double stretch = (system.MetresPerUnit / MetresPerUnit) ?? 1;
        return stretch is > 0.4 and < 2.5
            ? null
            : FormattableString.Invariant(
                $"in {system.Name} the model's pipes would be {stretch:G2} times as long as it says they are"
            );
    }
}
