using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Logging;
using Microsoft.Extensions.Logging;

namespace LeakEdge.Hub.Receiving;

/// <summary>
/// Keeps the hub subscribed and its messages stored, through every outage of the broker or the database.
/// </summary>
internal sealed class Subscriber(HubBrokerSettings settings, Store store, TimeProvider time, ILogger log) : IDisposable
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(15);

    /// <summary>A queue that has given nothing for this long is empty.</summary>
    private static readonly TimeSpan IdleTimeout = TimeSpan.FromSeconds(5);

    private readonly BrokerAccess _access = new(settings.Access, "broker");
    private volatile Connection? _connection;
    private long _stored;
    private long _unreadable;

    public sealed record Connection(BrokerSession Session, DateTimeOffset Since);

    /// <summary>Null while the broker is out of reach.</summary>
    public Connection? Current => _connection;

    public string? BrokerProblem { get; private set; } = "not yet connected";

    public string? StoreProblem { get; private set; }

    public long Stored => Interlocked.Read(ref _stored);

    public long Unreadable => Interlocked.Read(ref _unreadable);

    public async Task RunAsync(CancellationToken stop)
    {
        for (TimeSpan pause = FirstPause; ; pause = Longer(pause))
        {
            try
            {
                await ListenAsync(stop);
            }
            catch (IOException problem)
            {
                if (problem.Message != BrokerProblem)
                {
                    log.Warn($"broker {settings.Access.Address}: {problem.Message}; trying again");
                }

                // A connection that is dropped again at once, as when two hubs share an id, goes on backing off.
                pause = time.GetUtcNow() - _connection?.Since > LongestPause ? FirstPause : pause;
                (BrokerProblem, _connection) = (problem.Message, null);
            }

            await Task.Delay(pause, stop);
        }
    }

    /// <summary>
    /// The broker goes on dealing a share to a hub that has gone. This enters that hub's session, leaves the group, and
    /// stores what had queued up. Its statuses are passed over: they are old, and every hub has had them.
    /// </summary>
    public async Task TakeOverAsync(string clientId, CancellationToken stop)
    {
        using BrokerSession session = await BrokerSession.OpenAsync(_access, clientId, stop);
        await session.UnsubscribeAsync(settings.ShareGroup, stop);
        Task Commit(List<Arrival> batch) =>
            CommitAsync(batch.FindAll(arrival => arrival.Message is not StatusMessage), stop);
        while (await session.TakeBatchAsync(Commit, IdleTimeout, stop)) { }
    }

    public void Dispose() => _access.Dispose();

    private static TimeSpan Longer(TimeSpan pause) => 2 * pause < LongestPause ? 2 * pause : LongestPause;

    private async Task ListenAsync(CancellationToken stop)
    {
        using BrokerSession session = await BrokerSession.OpenAsync(_access, settings.ClientId, stop);
        await session.SubscribeAsync(settings.ShareGroup, stop);
        (BrokerProblem, _connection) = (null, new Connection(session, time.GetUtcNow()));
        log.Note($"subscribed at {settings.Access.Address}");
        while (true)
        {
            await session.TakeBatchAsync(batch => CommitAsync(batch, stop), Timeout.InfiniteTimeSpan, stop);
        }
    }

    /// <summary>Tries until it is stored. Meanwhile nothing is acknowledged, and the broker holds the rest.</summary>
    private async Task CommitAsync(List<Arrival> batch, CancellationToken stop)
    {
        for (TimeSpan pause = FirstPause; !TryCommit(batch); pause = Longer(pause))
        {
            await Task.Delay(pause, stop);
        }

        UnreadableMessage[] unreadable = [.. batch.Select(arrival => arrival.Message).OfType<UnreadableMessage>()];
        Interlocked.Add(ref _stored, batch.Count - unreadable.Length);
        if (unreadable is [var first, ..] && Interlocked.Add(ref _unreadable, unreadable.Length) == unreadable.Length)
        {
            log.Warn($"a message on {first.Topic} was set aside: {first.Cause}. The page lists any more of them");
        }
    }

    private bool TryCommit(List<Arrival> batch)
    {
        try
        {
            store.Write(session => session.File(batch, time.GetUtcNow()));
        }
        catch (StoreException problem)
        {
            if (StoreProblem is null)
            {
                log.Warn($"{problem.Message}. Nothing is acknowledged until it can be stored");
            }

            StoreProblem = problem.Message;
            return false;
        }

        if (StoreProblem is not null)
        {
            log.Note("messages are being stored again");
        }

        StoreProblem = null;
        return true;
    }
}
