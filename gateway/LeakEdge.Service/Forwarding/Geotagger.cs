using System.Text.Json;
using System.Text.Json.Nodes;
using LeakEdge.Events;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Storage;
using LeakEdge.Web.Geography;
using LeakEdge.Web.Views;

namespace LeakEdge.Service.Forwarding;

/// <summary>
/// Adds streets and coordinates to messages as they leave, so that a receiver needs no model. It reads their JSON, and
/// so serves every kind of event that has a search area. One thread uses it.
/// </summary>
/// <param name="currentPack">Null until the gateway has loaded it; the file is read meanwhile.</param>
/// <param name="takesOrders">The kinds of order that the gateway takes from a hub.</param>
internal sealed class Geotagger(
    Func<SitePack?> currentPack,
    string packFile,
    CoordinateSystem? system,
    IReadOnlyList<string> takesOrders
)
{
    /// <summary>With <see cref="MostLines"/>, this keeps the lines under 10 kB.</summary>
    public const int MostPoints = 360;
    public const int MostLines = 120;
    public const int MostStreets = 10;

    private const int MostNearbyMains = 80;
    private const int MostPointsInLine = 12;

    private (SitePack Pack, Drawing Drawing)? _drawn;

    /// <summary>The message's payload, with <c>place</c> added to a leak and <c>site</c> to a daily summary.</summary>
    public string Complete(OutboxMessage message)
    {
        bool isSummary = message.Topic == "health";
        bool isEvent =
            message.Topic == Outbox.RepeatsTopic || message.Topic.StartsWith("events/", StringComparison.Ordinal);
        if (!(isSummary || isEvent) || ParseObject(message.Payload) is not { } payload)
        {
            return message.Payload;
        }

        object? addition = isSummary ? DescribeSite() : DescribePlace(payload);
        if (addition is null)
        {
            return message.Payload;
        }

        payload[isSummary ? "site" : "place"] = JsonSerializer.SerializeToNode(addition, EventJson.Options);
        return payload.ToJsonString(EventJson.Options);
    }

    private static JsonObject? ParseObject(string payload)
    {
        try
        {
            return JsonNode.Parse(payload) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Five decimals of a degree are about a metre.</summary>
    private static double[]? Position(Drawing drawing, MapPoint point) =>
        drawing.System?.ToWgs84(point) is { } world ? [Math.Round(world.X, 5), Math.Round(world.Y, 5)] : null;

    /// <summary>
    /// Likeliest first, for as long as there is room. A winding pipe keeps its ends and points evenly between them.
    /// </summary>
    private static List<double[][]> LinesOf(Drawing drawing, int[] links)
    {
        List<double[][]> lines = [];
        int room = MostPoints;
        foreach (int link in links.Take(MostLines))
        {
            MapPoint[] path = [.. drawing.PathOf(link)];
            int count = Math.Min(path.Length, MostPointsInLine);
            room -= count;
            if (room < 0)
            {
                break;
            }

            IEnumerable<MapPoint> kept = Enumerable
                .Range(0, count)
                .Select(index => path[index * (path.Length - 1) / Math.Max(1, count - 1)]);
            lines.Add([.. kept.Select(point => Position(drawing, point)).OfType<double[]>()]);
        }

        return lines;
    }

    /// <summary>Straight from end to end: they only show a reader where the search area lies.</summary>
    private static IEnumerable<double[]?[]> MainsNear(Network network, Drawing drawing, int start, int[] searchArea)
    {
        MapPoint middle = drawing.MiddleOf(start);
        double DistanceTo(int node) =>
            double.Hypot(drawing.XScale * (drawing.Nodes[node].X - middle.X), drawing.Nodes[node].Y - middle.Y);

        double[]? PositionOf(int node) => Position(drawing, drawing.Nodes[node]);

        IEnumerable<int> others = Enumerable.Range(0, network.Links.Length).Except(searchArea.Take(MostLines));
        IEnumerable<Link> nearestFirst = others
            .Select(index => network.Links[index])
            .OrderBy(link => Math.Min(DistanceTo(link.From), DistanceTo(link.To)));
        return nearestFirst.Take(MostNearbyMains).Select(link => new[] { PositionOf(link.From), PositionOf(link.To) });
    }

    private object DescribeSite()
    {
        if (Drawn() is not var (pack, drawing))
        {
            return new { TakesOrders = takesOrders };
        }

        var middle = new MapPoint(drawing.Nodes.Average(node => node.X), drawing.Nodes.Average(node => node.Y));
        double mainsM = pack.Network.Links.Where(link => link.IsPipe).Sum(link => link.Length);
        return new
        {
            TakesOrders = takesOrders,
            Position = Position(drawing, middle),
            MainsKm = Math.Round(mainsM / 1000, 2),
        };
    }

    private object? DescribePlace(JsonObject payload)
    {
        JsonObject location = payload["latest"] as JsonObject ?? payload;
        if (location["search_area"] is not JsonArray area || Drawn() is not var (pack, drawing))
        {
            return null;
        }

        // An old event may name a pipe that a later pack no longer has.
        Network network = pack.Network;
        int start = network.FindLink(location["pipe"]?.ToString() ?? "");
        int[] links = [.. area.Select(pipe => network.FindLink(pipe?.ToString() ?? "")).Where(link => link >= 0)];
        IEnumerable<string> streets = links.Select(link => NetworkView.StreetOf(network.Links[link])).OfType<string>();
        List<double[][]>? lines = drawing.System is null ? null : LinesOf(drawing, links);
        return new
        {
            Street = start < 0 ? null : NetworkView.StreetOf(network.Links[start]),
            Streets = streets.Distinct().Take(MostStreets),
            Position = start < 0 ? null : Position(drawing, drawing.MiddleOf(start)),
            Lines = lines,
            LinesLeftOut = links.Length - lines?.Count,
            NearbyMains = lines is null || start < 0 ? null : MainsNear(network, drawing, start, links),
        };
    }

    private (SitePack Pack, Drawing Drawing)? Drawn()
    {
        try
        {
            SitePack pack = currentPack() ?? _drawn?.Pack ?? PackFile.Read(packFile);
            if (!ReferenceEquals(pack, _drawn?.Pack))
            {
                _drawn = (pack, new Drawing(pack.Network, system));
            }

            return _drawn;
        }
        catch (Exception problem) when (problem is InputException or IOException or UnauthorizedAccessException)
        {
            // A damaged pack has an alert of its own, and must not hold up the news of a leak.
            return null;
        }
    }
}
