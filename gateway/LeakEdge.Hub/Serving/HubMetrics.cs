using System.Globalization;
using System.Text;
using LeakEdge.Hub.Storage;
using LeakEdge.Hub.Views;
using LeakEdge.Service.Health;

namespace LeakEdge.Hub.Serving;

/// <summary>The hub in Prometheus' text format, in base units. No label holds a site's name, so the size does not grow with the fleet.</summary>
internal sealed class HubMetrics
{
    private readonly StringBuilder _text = new();

    public static string Write(HubState hub)
    {
        var metrics = new HubMetrics();
        metrics.Add("info", "The program's version.", ($"version=\"{DailySummary.Version}\"", 1));
        if (hub.Subscriber is { } subscriber)
        {
            metrics.Add("broker_connected", "Whether this hub is subscribed.", subscriber.Current is null ? 0 : 1);
            metrics.Add(
                "messages_stored_total",
                "Messages that this hub has committed since it started.",
                subscriber.Stored
            );
            metrics.Add("messages_unreadable_total", "Messages that it has set aside.", subscriber.Unreadable);
        }

        bool isUp = metrics.TryAddStored(hub);
        metrics.Add(
            "database_up",
            "Whether the database can be read and written.",
            isUp && hub.Subscriber?.StoreProblem is null ? 1 : 0
        );
        return metrics._text.ToString();
    }

    private bool TryAddStored(HubState hub)
    {
        long Count(string rows) => hub.Store.Read(session => session.Integer($"SELECT count(*) FROM {rows}")) ?? 0;

        try
        {
            Totals totals = hub.Overview().Totals();
            Add("sites", "Sites that are not retired.", totals.Sites);
            Add("sites_silent", "Sites whose gateway is silent.", totals.SilentSites);
            Add(
                "open_leaks",
                "Open leaks.",
                ("stage=\"located\"", totals.Located),
                ("stage=\"suspected\"", totals.Suspected),
                ("stage=\"found\"", totals.Found)
            );
            Add("leaks_unassigned", "Located leaks with no crew.", totals.Unassigned);
            Add("leak_flow_cubic_meters_per_second", "The flow of all open leaks.", totals.LossM3PerDay / 86_400);
            Add(
                "orders_waiting",
                "Orders that their gateway has not answered.",
                Count("orders WHERE state = 'waiting'")
            );
            Add(
                "notifications_waiting",
                "Webhooks and mails on their way.",
                Count("deliveries WHERE state = 'waiting'")
            );
            Add(
                "notifications_failed",
                "Those given up in the last 30 days.",
                Count("deliveries WHERE state = 'failed'")
            );
            return true;
        }
        catch (StoreException)
        {
            return false;
        }
    }

    private void Add(string name, string help, double value) => Add(name, help, ("", value));

    private void Add(string name, string help, params (string Label, double Value)[] samples)
    {
        string type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        _text.Append(
            CultureInfo.InvariantCulture,
            $"# HELP leakedge_hub_{name} {help}\n# TYPE leakedge_hub_{name} {type}\n"
        );
        foreach ((string label, double value) in samples)
        {
            _text.Append(
                CultureInfo.InvariantCulture,
                $"leakedge_hub_{name}{(label.Length > 0 ? $"{{{label}}}" : "")} {value:G13}\n"
            );
        }
    }
}
