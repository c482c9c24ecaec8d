using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Service.Logging;
using Microsoft.Extensions.Logging;

namespace LeakEdge.Hub.Receiving;

/// <summary>
/// Hubs that share the load watch each other through the database, so that no share waits for a hub that has gone.
/// </summary>
internal sealed class HubGroup(
    HubBrokerSettings settings,
    Store store,
    Subscriber subscriber,
    TimeProvider time,
    ILogger log
)
{
    public static readonly TimeSpan GoneAfter = TimeSpan.FromMinutes(2);

    /// <summary>Says that this hub is listening.</summary>
    public void SendHeartbeat()
    {
        if (subscriber.Current is not null)
        {
            const string Upsert =
                "INSERT INTO hubs VALUES ($1, $2, $3) ON CONFLICT (client_id) DO UPDATE SET share_group = $2, seen_at = $3";
            store.Write(session => session.Execute(Upsert, settings.ClientId, settings.ShareGroup, time.GetUtcNow()));
        }
    }

    /// <summary>A hub that was only slow loses its connection by this, and subscribes again.</summary>
    public async Task TakeOverLostHubAsync(CancellationToken stop)
    {
        // After an outage of the broker, the others get as long to come back.
        DateTimeOffset now = time.GetUtcNow();
        bool hasListenedEnough = now - subscriber.Current?.Since > GoneAfter;
        if (!hasListenedEnough || store.Write(session => Claim(session, now)) is not { } gone)
        {
            return;
        }

        await subscriber.TakeOverAsync(gone, stop);
        store.Write(session => session.Execute("DELETE FROM hubs WHERE client_id = $1 AND seen_at = $2", gone, now));
        log.Note($"the hub {gone} has gone; its queue has been stored, and its share is dealt to the others");
    }

    /// <summary>Marking it as seen keeps the others from it, and lets them try if this hub fails too.</summary>
    private string? Claim(Session session, DateTimeOffset now)
    {
        const string ClaimOne = """
            UPDATE hubs SET seen_at = $1 WHERE seen_at < $2 AND client_id = (
                SELECT min(client_id) FROM hubs WHERE seen_at < $2 AND share_group = $3 AND client_id <> $4)
            RETURNING client_id
            """;
        object?[] arguments = [now, now - GoneAfter, settings.ShareGroup, settings.ClientId];
        return session.Query(ClaimOne, row => row.Text(), arguments).FirstOrDefault();
    }
}
