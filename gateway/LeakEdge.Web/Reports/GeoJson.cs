using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Hydraulics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Web.Geography;
using LeakEdge.Web.Views;

namespace LeakEdge.Web.Reports;

/// <summary>
/// The network, its sensors and the leaks, for a GIS. The properties are documented in docs/page.md and never lose a
/// field.
/// </summary>
internal sealed class GeoJson(SitePack pack, Drawing drawing)
{
    private Network Network => pack.Network;

    /// <summary>What the user should know of the file's coordinates; null if they are right for a GIS.</summary>
    public string? Warning =>
        drawing.System is { } system ? system.Warning
        : drawing.Origin == LayoutOrigin.Generated
            ? "the model has no coordinates, so the GeoJSON holds a generated diagram that fits no map"
        : drawing.IsInDegrees
            ? "the GeoJSON is in the model's coordinates, which look like degrees; if they are WGS 84, "
                + "say so with --crs EPSG:4326"
        : "the GeoJSON is in the model's coordinates, which a GIS will take for degrees; "
            + "name their system with --crs, as in --crs EPSG:27700";

    /// <param name="hasHistory">False for the leaks of <c>locate</c>, whose start and loss are not known.</param>
    public void Write(Stream stream, IEnumerable<MonitorEvent> events, bool hasHistory = true)
    {
        LeakEvent[] leaks = [.. events.OfType<LeakEvent>().Where(leak => leak.Status != LeakStatus.Dismissed)];
        IEnumerable<OldLeakEvent> oldLeaks = events
            .OfType<OldLeakEvent>()
            .Where(leak => leak.Status != LeakStatus.Dismissed);
        IEnumerable<object> features = Links()
            .Concat(leaks.SelectMany(leak => SearchArea("search-area", leak.Id, leak.Status, leak.Latest)))
            .Concat(oldLeaks.SelectMany(leak => SearchArea("survey-area", leak.Id, leak.Status, leak.Latest)))
            .Concat(Sources())
            .Concat(Hydrants())
            .Concat(Sensors())
            .Concat(leaks.SelectMany(leak => Start(leak, hasHistory)));
        string ownSystem = drawing.Origin == LayoutOrigin.Generated ? "generated" : "model";
        var collection = new
        {
            Type = "FeatureCollection",
            CoordinateSystem = drawing.System is null ? ownSystem : "wgs84",
            Features = pack.HasModel ? features : [],
        };
        JsonSerializer.Serialize(stream, collection, EventJson.Options);
    }

    private IEnumerable<object> Links()
    {
        foreach (var (index, link) in Network.Links.Index())
        {
            var properties = new
            {
                Layer = NetworkView.KindOf(link),
                Name = link.Id,
                Street = NetworkView.StreetOf(link),
                LengthM = Math.Round(link.Length, 1),
                DiameterMm = Math.Round(1000 * link.Diameter),
            };
            yield return Line(index, properties);
        }
    }

    private IEnumerable<object> Sources() =>
        Network.Sources.Select(node =>
            Point(drawing.Nodes[node], new { Layer = Network.Nodes[node].Kind, Name = Network.Nodes[node].Id })
        );

    private IEnumerable<object> Hydrants() =>
        Network
            .Nodes.Index()
            .Where(node => Analysis.Planning.LoggerSites.IsHydrant(node.Item))
            .Select(node => Point(drawing.Nodes[node.Index], new { Layer = "hydrant", Name = node.Item.Id }));

    private IEnumerable<object> Sensors()
    {
        foreach (Sensor sensor in pack.Sensors.Where(sensor => sensor.Element.Length > 0))
        {
            MapPoint place =
                sensor.Kind == SensorKind.Flow
                    ? drawing.MiddleOf(Network.FindLink(sensor.Element))
                    : drawing.Nodes[Network.FindNode(sensor.Element)];
            var properties = new
            {
                Layer = "sensor",
                Name = sensor.Id,
                sensor.Kind,
                sensor.Element,
            };
            yield return Point(place, properties);
        }
    }

    private IEnumerable<object> SearchArea(string layer, string leak, LeakStatus status, LeakLocation location) =>
        from pipe in location.SearchArea.Index()
        from link in Find(pipe.Item)
        select Line(
            link,
            new
            {
                Layer = layer,
                Name = pipe.Item,
                Street = NetworkView.StreetOf(Network.Links[link]),
                LengthM = Math.Round(Network.Links[link].Length, 1),
                Leak = leak,
                Status = status,
                Rank = pipe.Index + 1,
                location.Candidates.FirstOrDefault(candidate => candidate.Pipe == pipe.Item)?.Probability,
            }
        );

    private IEnumerable<object> Start(LeakEvent leak, bool hasHistory)
    {
        foreach (int link in Find(leak.Latest.Pipe))
        {
            var properties = new
            {
                Layer = "leak",
                Name = leak.Id,
                Street = NetworkView.StreetOf(Network.Links[link]),
                Leak = leak.Id,
                leak.Status,
                leak.Latest.Pipe,
                leak.Latest.FlowLps,
                leak.Latest.SearchLengthM,
                leak.Summary,
                WaterLostM3 = hasHistory ? leak.WaterLostM3 : (double?)null,
                StartedAt = hasHistory ? leak.StartedAt : (DateTimeOffset?)null,
                LocatedAt = hasHistory ? leak.LocatedAt : null,
                leak.EndedAt,
            };
            yield return Point(drawing.MiddleOf(link), properties);
        }
    }

    /// <summary>An old event may name a pipe that a later pack no longer has.</summary>
    private int[] Find(string pipe) => Network.FindLink(pipe) is >= 0 and int link ? [link] : [];

    private object Line(int link, object properties) =>
        new
        {
            Type = "Feature",
            Geometry = new { Type = "LineString", Coordinates = drawing.PathOf(link).Select(Position) },
            Properties = properties,
        };

    private object Point(MapPoint point, object properties) =>
        new
        {
            Type = "Feature",
            Geometry = new { Type = "Point", Coordinates = Position(point) },
            Properties = properties,
        };

    private double[] Position(MapPoint point) =>
        drawing.System?.ToWgs84(point) is { } world
            ? [Math.Round(world.X, 7), Math.Round(world.Y, 7)]
            : [point.X, point.Y];
}
