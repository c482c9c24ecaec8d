using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LeakEdge.Events;
using LeakEdge.Hub.Messages;
using LeakEdge.Input;

namespace LeakEdge.Hub.Views;

/// <summary>
/// The work list for a spreadsheet and for a GIS. Columns and properties are added, but never removed.
/// </summary>
internal static class WorkExport
{
    private static readonly (string Name, Func<WorkItem, string> Cell)[] CsvColumns =
    [
        ("rank", item => Number(item.Rank, 0)),
        ("site", item => Text(item.Site)),
        ("leak", item => Text(item.Id)),
        ("stage", item => item.Stage.ToString().ToLowerInvariant()),
        ("street", item => Text(item.Street)),
        ("pipe", item => Text(item.Pipe)),
        ("flow_lps", item => Number(item.FlowLps, 3)),
        ("loss_m3_per_day", item => Number(item.LossM3PerDay, 1)),
        ("cost_per_day", item => Number(item.CostPerDay, 2)),
        ("currency", item => Text(item.Currency)),
        ("nearby_probability", item => Number(item.NearbyProbability, 3)),
        ("search_length_m", item => Number(item.SearchLengthM, 0)),
        ("started_at", item => CsvText.Time(item.StartedAt)),
        ("priority", item => Number(item.Priority, 2)),
        ("crew", item => Text(item.Crew)),
        ("longitude", item => Number(item.Position?[0], 6)),
        ("latitude", item => Number(item.Position?[1], 6)),
    ];

    /// <summary>With a byte-order mark, without which Excel misreads accents.</summary>
    public static byte[] Csv(IEnumerable<WorkItem> items)
    {
        var text = new StringBuilder("\uFEFF");
        text.AppendJoin(',', CsvColumns.Select(column => column.Name)).Append("\r\n");
        foreach (WorkItem item in items)
        {
            text.AppendJoin(',', CsvColumns.Select(column => column.Cell(item))).Append("\r\n");
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }

    /// <summary>
    /// A point for each leak, with no geometry where the site has no coordinates, and the lines of its search area.
    /// </summary>
    public static byte[] GeoJson(IEnumerable<WorkItem> items, Func<WorkItem, JsonElement?> eventOf)
    {
        IEnumerable<object> features = items.SelectMany(item => FeaturesOf(item, eventOf(item) ?? default));
        return JsonSerializer.SerializeToUtf8Bytes(
            new { Type = "FeatureCollection", Features = features },
            EventJson.Options
        );
    }

    private static IEnumerable<object> FeaturesOf(WorkItem item, JsonElement leak)
    {
        object? point = item.Position is null ? null : new { Type = "Point", Coordinates = item.Position };
        yield return Feature(item, "leak", point);

        double[][][] lines =
        [
            .. leak.Field("place").Field("lines").Items().Select(PointsOf).Where(points => points.Length >= 2),
        ];
        if (lines.Length > 0)
        {
            yield return Feature(item, "search-area", new { Type = "MultiLineString", Coordinates = lines });
        }
    }

    private static double[][] PointsOf(JsonElement line)
    {
        IEnumerable<Position> points = line.Items().Select(point => point.AsPosition()).OfType<Position>();
        return [.. points.Select(point => new[] { point.Longitude, point.Latitude })];
    }

    private static object Feature(WorkItem item, string layer, object? geometry)
    {
        JsonObject properties = JsonSerializer.SerializeToNode(item, EventJson.Options)!.AsObject();
        properties.Remove("position");
        properties["layer"] = layer;
        return new
        {
            Type = "Feature",
            Geometry = geometry,
            Properties = properties,
        };
    }

    private static string Text(string? text) => CsvText.Escape(text ?? "");

    private static string Number(double? value, int decimals) => CsvText.Number(value ?? double.NaN, decimals);
}
