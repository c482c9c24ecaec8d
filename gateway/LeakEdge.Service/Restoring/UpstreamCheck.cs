using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Restoring;

/// <summary>
/// Looks at what the broker holds under this site's name: once after a restore, for the events of the earlier gateway,
/// and whenever the link has dropped, for another gateway with the same name. Two such keep cutting each other off,
/// and each then finds that its own claim to the name has been replaced. One thread uses it.
/// </summary>
internal sealed class UpstreamCheck(Site site, IUplink uplink, IRetainedMessages? retainedMessages)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(6);
    private static readonly TimeSpan LongestPauseAfterRestore = TimeSpan.FromMinutes(15);

    /// <summary>Several times the longest wait between a gateway's tries to connect.</summary>
    private static readonly TimeSpan Steady = TimeSpan.FromHours(1);

    private readonly string _claim = JsonSerializer.Serialize(
        new { Kind = "gateway", Run = Guid.NewGuid().ToString("N") },
        EventJson.Options
    );
    private readonly long _startedAt = site.Time.GetTimestamp();
    private TimeSpan _pause = FirstPause;
    private TimeSpan _nextAt;
    private TimeSpan? _upSince;
    private bool _hasClaimed;
    private bool _isWanted = true;

    private TimeSpan Elapsed => site.Time.GetElapsedTime(_startedAt);

    /// <summary>
    /// Call before each pass of the forwarder. Returns false while a backup's old messages must not yet be sent.
    /// </summary>
    public async Task<bool> PrepareAsync(CancellationToken cancellation)
    {
        FollowLink();
        Restoration? restoration = retainedMessages is null ? null : site.Database.Read(Restoration.Read);
        bool mustAsk = restoration is { HasAskedBroker: false };
        bool isDue = Elapsed >= _nextAt && (mustAsk || (_isWanted && uplink.IsConnected));
        if (retainedMessages is null || !isDue)
        {
            return !mustAsk || uplink.IsConnected;
        }

        TimeSpan longest = mustAsk ? LongestPauseAfterRestore : LongestPause;
        (_nextAt, _pause) = (Elapsed + _pause, 2 * _pause < longest ? 2 * _pause : longest);
        try
        {
            string[] filters = mustAsk ? ["events/+", "alerts/+"] : [];
            var retained = await retainedMessages.ExchangeAsync(filters, _claim, cancellation);
            if (_hasClaimed && retained is not null && retained.Exists(IsAnotherClaim))
            {
                RaiseNameShared();
            }

            (_hasClaimed, _isWanted) = (true, false);
            if (mustAsk)
            {
                Adopt(retained);
            }
        }
        catch (IOException problem) when (problem is not Storage.StorageException)
        {
            // The forwarder tries next, and reports the cause.
        }

        return true;
    }

    private bool IsAnotherClaim((string Topic, string Payload) message) =>
        message.Topic == MqttRetainedMessages.ClaimTopic && message.Payload != _claim;

    private void FollowLink()
    {
        if (uplink.IsConnected)
        {
            _upSince ??= Elapsed;
            if (Elapsed - _upSince >= Steady)
            {
                (_upSince, _pause) = (Elapsed, FirstPause);
                site.Database.Write(sql => sql.SetAlert(AlertKind.NameShared, "", summary: null, site.Now));
            }
        }
        else if (_upSince is not null)
        {
            (_upSince, _isWanted) = (null, true);
            if (uplink.WasTakenOver)
            {
                RaiseNameShared();
            }
        }
    }

    private void RaiseNameShared()
    {
        string summary =
            $"Another gateway also sends as site {site.Settings.Name}. The two cut each other off, "
            + "and overwrite each other's events. "
            + "Stop the one that was replaced, or give one of them another site.name.";
        site.Database.Write(sql => sql.SetAlert(AlertKind.NameShared, "", summary, site.Now));
    }

    private void Adopt(List<(string Topic, string Payload)>? retained) =>
        site.Database.Write(sql =>
        {
            (Restoration.Read(sql)! with { HasAskedBroker = true }).Save(sql);
            if (retained is null)
            {
                const string Summary =
                    "The broker does not show this gateway what the earlier one sent, "
                    + "so an event from after the backup may stay open upstream. "
                    + "Give those messages to `leakedge adopt`.";
                sql.Announce(AlertKind.Restored, "", Summary, site.Now);
                return;
            }

            RevisionLeap.Set(sql, null);
            int count = new Adoption(sql, site.Now).Take(retained);
            site.Log.Note($"{count} events of the earlier gateway were adopted from the broker");
        });
}
