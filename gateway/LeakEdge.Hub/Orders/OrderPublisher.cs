using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Hub.Storage;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Storage;

namespace LeakEdge.Hub.Orders;

/// <summary>
/// Keeps each site's unanswered orders retained at the broker. Every change raises the site's version, and a hub notes
/// the version that it published. If two hubs race and the older list lands last, the versions differ and it is
/// published again.
/// </summary>
internal sealed class OrderPublisher(Store store, TimeProvider time)
{
    private const int SitesInOneRound = 200;

    /// <summary>In case the broker has dropped the list or its receipt.</summary>
    private static readonly TimeSpan RepeatAfter = TimeSpan.FromHours(1);

    /// <summary>What the broker last refused.</summary>
    public string? Problem { get; private set; }

    /// <param name="publish">Takes a topic and a payload; returns the broker's refusal, if any.</param>
    /// <param name="connectedAt">A broker that has restarted may have lost what was published before.</param>
    public async Task PublishAsync(Func<string, string, Task<string?>> publish, DateTimeOffset connectedAt)
    {
        DateTimeOffset now = time.GetUtcNow();
        DateTimeOffset staleBefore = connectedAt > now - RepeatAfter ? connectedAt : now - RepeatAfter;
        foreach ((string site, long version) in store.Read(session => Due(session, staleBefore)))
        {
            List<HubOrder> waiting = store.Write(session =>
            {
                session.ExpireOrders(site, now);
                return session.WaitingOrders(site);
            });

            // An empty payload clears the retained list.
            string payload =
                waiting.Count == 0 ? "" : JsonSerializer.Serialize(new HubOrderList(waiting), EventJson.Options);
            string topic = Outbox.FullTopic(site, HubOrderList.Topic);
            Problem = await publish(topic, payload) is { } refusal ? $"the broker refused {topic}: {refusal}" : null;
            const string Note = "UPDATE sites SET published_version = $2, published_at = $3 WHERE name = $1";
            store.Write(session => session.Execute(Note, site, version, now));
        }
    }

    private static List<(string Site, long Version)> Due(Session session, DateTimeOffset staleBefore) =>
        session.Query(
            """
            SELECT name, orders_version FROM sites
            WHERE orders_version <> published_version OR (published_at < $1 AND name IN (SELECT site FROM orders WHERE state = 'waiting'))
            LIMIT $2
            """,
            row => (row.Text(), row.Integer()),
            staleBefore,
            SitesInOneRound
        );
}
