using System.IO.Compression;
using System.Net;
using System.Text.Json;
using LeakEdge.Analysis.Losses;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Web.Views;

namespace LeakEdge.Web.Reports;

/// <summary>
/// The page as one file that needs no server: it holds the answer to each request that the page would make.
/// </summary>
/// <param name="Series">By the sensor's index.</param>
internal sealed record Report(
    StatusView Status,
    IReadOnlyList<MonitorEvent> Events,
    Func<int, SeriesView> Series,
    InflowView Inflow
)
{
    public Func<LossReport>? Losses { get; init; }

    /// <param name="warn">Told of a part that is left out.</param>
    public void WriteHtml(Stream stream, PackViews views, Action<string> warn)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true);
        (string head, string tail) = PageDocument.Around(connects: false);
        writer.Write(head);
        WritePlain(writer, "status", Status);
        IEnumerable<EventEntry> entries =
            from each in Events
            orderby each.EndedAt is not null, each.DetectedAt descending
            select new EventEntry(each, AcknowledgedAt: null);
        WritePlain(writer, "events", new EventList([.. entries]));
        WritePlain(writer, "network", views.Network());
        WritePacked(writer, "inflow", Inflow);
        foreach ((int index, Readings.Sensors.Sensor sensor) in views.Pack.Sensors.Index())
        {
            WritePacked(writer, "series/" + sensor.Id, Series(index));
        }

        if (views.Pack.HasModel)
        {
            WritePlanning(writer, views, warn);
        }

        WriteLosses(writer);
        writer.Write(tail);
    }

    private void WritePlanning(TextWriter writer, PackViews views, Action<string> warn)
    {
        try
        {
            WritePacked(writer, "coverage", views.Coverage);
            foreach (LeakEvent leak in Events.OfType<LeakEvent>().Where(leak => leak.EndedAt is null))
            {
                WritePlain(writer, $"events/{leak.Id}/next-logger", views.NextLogger(leak));
            }
        }
        catch (InputException problem)
        {
            warn($"the report lacks the coverage or the advice on one more logger: {problem.Message}");
        }
    }

    private void WriteLosses(TextWriter writer)
    {
        try
        {
            if (Losses is not null)
            {
                WritePacked(writer, "losses", Losses());
            }
        }
        catch (InputException problem)
        {
            string note = $"There is no report: {problem.Message}.";
            WritePlain(writer, "losses", new LossReport([], [], [], null, [], [note]));
        }
    }

    /// <summary>The serializer escapes every &lt;, so no name can end the element.</summary>
    private static void WritePlain<T>(TextWriter writer, string path, T value) =>
        WriteElement(writer, "application/json", path, JsonSerializer.Serialize(value, EventJson.Options));

    /// <summary>Keeps a year of readings small enough to mail.</summary>
    private static void WritePacked<T>(TextWriter writer, string path, T value)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            JsonSerializer.Serialize(packer, value, EventJson.Options);
        }

        WriteElement(writer, "application/gzip", path, Convert.ToBase64String(packed.ToArray()));
    }

    private static void WriteElement(TextWriter writer, string type, string path, string text) =>
        writer.Write($"<script type=\"{type}\" data-path=\"{WebUtility.HtmlEncode(path)}\">{text}</script>\n");
}
