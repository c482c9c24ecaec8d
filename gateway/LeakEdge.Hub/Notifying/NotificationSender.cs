using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Service.Logging;
using Microsoft.Extensions.Logging;

namespace LeakEdge.Hub.Notifying;

/// <summary>
/// Gathers the notices for one address into notifications, and delivers them. The queue is in the database, and a hub
/// claims a notification there before it sends, so any number of hubs send it once. An address has one notification on
/// its way at a time: whatever is raised meanwhile, in a flood or an outage, becomes the next one.
/// </summary>
internal sealed class NotificationSender(
    IDestination destination,
    NotifySettings settings,
    Store store,
    TimeProvider time,
    ILogger log
)
{
    /// <summary>Longer than any try can last.</summary>
    private static readonly TimeSpan Claim = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromDays(3);

    private string DigestLane => destination.Name + " digest";

    public static List<IDestination> DestinationsOf(NotifySettings settings, TimeProvider time) =>
        [
            .. settings.Webhooks.Select(webhook => new WebhookDestination(webhook, time)),
            .. settings.Email is { } email ? email.To.Select(recipient => new MailDestination(email, recipient)) : [],
        ];

    /// <summary>
    /// Before any notice is raised. A new address gets what is raised from now on, and none of the past.
    /// </summary>
    public void Enrol() =>
        store.Write(session =>
        {
            session.Exclude(LockPurpose.Notices);
            const string Insert =
                "INSERT INTO destinations VALUES ($1, (SELECT coalesce(max(number), 0) FROM notices), 0) ON CONFLICT DO NOTHING";
            session.Execute(Insert, destination.Name);
            session.Execute(Insert, DigestLane);
        });

    public async Task WorkAsync(CancellationToken cancellation)
    {
        if (store.Write(session => Take(session, time.GetUtcNow())) is not var (id, tries, madeAt, json))
        {
            return;
        }

        (string state, string? problem) = ("sent", null);
        try
        {
            await destination.SendAsync(id, json, cancellation);
        }
        catch (IOException failure)
        {
            problem = JsonFields.OneLine(failure.Message, 300);
            state = time.GetUtcNow() - madeAt > GiveUpAfter ? "failed" : "waiting";
            if (tries == 1 || state == "failed")
            {
                log.Warn(
                    $"a notification to {destination.Name} {(tries == 1 ? "will be tried again" : "was given up")}: {problem}"
                );
            }
        }

        TimeSpan pause = FirstRetry * Math.Pow(2, Math.Min(tries, 20) - 1);
        DateTimeOffset next = time.GetUtcNow() + (pause < LongestRetry ? pause : LongestRetry);
        const string Update = "UPDATE deliveries SET state = $2, problem = $3, next_try_at = $4 WHERE id = $1";
        store.Write(session => session.Execute(Update, id, state, problem, next));
    }

    private static Notice ReadNotice(Columns row) => JsonSerializer.Deserialize<Notice>(row.Text(), EventJson.Options)!;

    private Delivery? Take(Session session, DateTimeOffset now)
    {
        session.Exclude(LockPurpose.Notices);
        const string CountWaiting = "SELECT count(*) FROM deliveries WHERE destination = $1 AND state = 'waiting'";
        bool isFree = session.Integer(CountWaiting, destination.Name) == 0;
        if (isFree && (GatherNews(session, now) ?? GatherDigest(session, now)) is { } notification)
        {
            session.Execute(
                "INSERT INTO deliveries VALUES ($1, $2, $3, 'waiting', 0, $3, NULL, $4)",
                $"msg_{Guid.NewGuid():N}",
                destination.Name,
                now,
                JsonSerializer.Serialize(notification, EventJson.Options)
            );
        }

        const string ClaimDue = """
            UPDATE deliveries SET tries = tries + 1, next_try_at = $3 WHERE destination = $1 AND state = 'waiting' AND next_try_at <= $2
            RETURNING id, tries, made_at, json
            """;
        static Delivery Read(Columns row) => new(row.Text(), row.Count(), row.Time(), row.Text());

        return session.Query(ClaimDue, Read, destination.Name, now, now + Claim).FirstOrDefault();
    }

    private Notification? GatherNews(Session session, DateTimeOffset now)
    {
        // The kinds are the program's own words, checked when the settings were read.
        IEnumerable<string> kinds = destination
            .Kinds.Where(kind => kind != NoticeKinds.Digest)
            .Append("")
            .Select(kind => $"'{kind}'");
        string unsent =
            $"FROM notices WHERE number > (SELECT last_notice FROM destinations WHERE name = $1) AND kind IN ({string.Join(", ", kinds)})";
        long? oldest = session.Integer($"SELECT min(raised_at) {unsent}", destination.Name);
        long? previous = session.Integer("SELECT gathered_at FROM destinations WHERE name = $1", destination.Name);
        bool hasGathered = oldest <= (now - settings.Gather).ToUnixTimeSeconds();
        bool hasKeptGap = previous <= (now - settings.Gap).ToUnixTimeSeconds();
        if (!hasGathered || !hasKeptGap)
        {
            return null;
        }

        var counts = session
            .Query($"SELECT kind, count(*) {unsent} GROUP BY kind", row => (row.Text(), row.Count()), destination.Name)
            .ToDictionary();
        List<Notice> listed = session.Query(
            $"SELECT json {unsent} ORDER BY kind, number LIMIT $2",
            ReadNotice,
            destination.Name,
            Notification.MostListed
        );
        MarkGathered(session, destination.Name, now);
        return Notification.Of(listed, counts, now);
    }

    /// <summary>A digest goes by itself, and of several that have waited only the last.</summary>
    private Notification? GatherDigest(Session session, DateTimeOffset now)
    {
        List<Notice> last = session.Query(
            """
            SELECT json FROM notices WHERE site = '' AND number > (SELECT last_notice FROM destinations WHERE name = $1)
            ORDER BY number DESC LIMIT 1
            """,
            ReadNotice,
            DigestLane
        );
        if (last.Count == 0 || !destination.Kinds.Contains(NoticeKinds.Digest))
        {
            return null;
        }

        MarkGathered(session, DigestLane, now);
        return Notification.Of(last, new() { [NoticeKinds.Digest] = 1 }, now);
    }

    private static void MarkGathered(Session session, string lane, DateTimeOffset now) =>
        session.Execute(
            "UPDATE destinations SET last_notice = (SELECT max(number) FROM notices), gathered_at = $2 WHERE name = $1",
            lane,
            now
        );

    private sealed record Delivery(string Id, int Tries, DateTimeOffset MadeAt, string Json);
}
