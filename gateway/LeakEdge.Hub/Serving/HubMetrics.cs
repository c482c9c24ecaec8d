using LeakEdge.Hub.Storage;
using LeakEdge.Hub.Views;
using LeakEdge.Service.Health;
using LeakEdge.Web.Serving;
using static LeakEdge.Web.Serving.PrometheusText;

namespace LeakEdge.Hub.Serving;

/// <summary>
/// The hub's state for Prometheus, in base units. No label holds a site's name, so the size does not grow with the
/// fleet.
/// </summary>
internal static class HubMetrics
{
    public static string Write(HubState hub)
    {
        var text = new PrometheusText("leakedge_hub_");
        text.Add("info", "The program's version.", [new MetricSample(Label("version", DailySummary.Version), 1)]);
        if (hub.Subscriber is { } subscriber)
        {
            text.Add("broker_connected", "Whether this hub is subscribed.", OneIf(subscriber.Current is not null));
            text.Add(
                "messages_stored_total",
                "Messages that this hub has committed since it started.",
                subscriber.Stored
            );
            text.Add("messages_unreadable_total", "Messages that it has set aside.", subscriber.Unreadable);
        }

        bool isUp = hub.Subscriber?.StoreProblem is null;
        try
        {
            AddTotals(text, hub.Overview().Totals());
            AddQueues(text, hub.Store);
        }
        catch (StoreException)
        {
            isUp = false;
        }

        text.Add("database_up", "Whether the database can be read and written.", OneIf(isUp));
        return text.ToString();
    }

    private static void AddTotals(PrometheusText text, Totals totals)
    {
        MetricSample[] byStage =
        [
            new(Label("stage", "located"), totals.Located),
            new(Label("stage", "suspected"), totals.Suspected),
            new(Label("stage", "found"), totals.Found),
        ];
        text.Add("sites", "Sites that are not retired.", totals.Sites);
        text.Add("sites_silent", "Sites whose gateway is silent.", totals.SilentSites);
        text.Add("open_leaks", "Open leaks.", byStage);
        text.Add("leaks_unassigned", "Located leaks with no crew.", totals.Unassigned);
        text.Add("leak_flow_cubic_meters_per_second", "The flow of all open leaks.", totals.LossM3PerDay / 86_400);
    }

    private static void AddQueues(PrometheusText text, Store store)
    {
        long? Count(string table, string state) =>
            store.Read(session => session.Integer($"SELECT count(*) FROM {table} WHERE state = '{state}'"));

        text.Add("orders_waiting", "Orders that their gateway has not answered.", Count("orders", "waiting"));
        text.Add("notifications_waiting", "Webhooks and mails on their way.", Count("deliveries", "waiting"));
        text.Add("notifications_failed", "Those given up in the last 30 days.", Count("deliveries", "failed"));
    }
}
