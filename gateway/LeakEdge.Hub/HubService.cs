using LeakEdge.Hub.Notifying;
using LeakEdge.Hub.Orders;
using LeakEdge.Hub.Receiving;
using LeakEdge.Hub.Serving;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Service.Logging;
using LeakEdge.Web.Serving;
using Microsoft.Extensions.Logging;

namespace LeakEdge.Hub;

/// <summary>
/// A hub at work: its subscription, its page, and the chores that run beside them, until it is disposed.
/// </summary>
internal sealed class HubService : IAsyncDisposable
{
    /// <summary>After it has connected, the hub may be this long reading what queued up while it was away.</summary>
    public static readonly TimeSpan CatchUp = TimeSpan.FromMinutes(10);

    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task> _loops = [];
    private readonly IDisposable _folderLock;
    private readonly PageServer _page;
    private readonly ILogger _log;

    private HubService(HubState state, IDisposable folderLock, PageServer page, ILogger log) =>
        (State, _folderLock, _page, _log) = (state, folderLock, page, log);

    public HubState State { get; }

    public Uri Address => _page.Address;

    /// <summary>
    /// Faults if a loop has met something that it cannot outlast. The process should then end, to be started again.
    /// </summary>
    public Task Failure => Task.WhenAny(_loops).Unwrap();

    public static async Task<HubService> StartAsync(
        HubFolder folder,
        TimeProvider time,
        ILogger log,
        CancellationToken cancellation
    )
    {
        HubSettings settings = folder.ReadSettings();
        IDisposable folderLock = folder.Lock();
        (Store? store, Subscriber? subscriber) = (null, null);
        try
        {
            store = Store.Open(folder, settings);
            subscriber = settings.Broker is { } broker ? new Subscriber(broker, store, time, log) : null;
            List<IDestination> destinations = NotificationSender.DestinationsOf(settings.Notify, time);
            var senders = destinations.ConvertAll(to => new NotificationSender(to, settings.Notify, store, time, log));
            senders.ForEach(sender => sender.Enrol());

            var state = new HubState(settings, store, time, subscriber, new OrderPublisher(store, time));
            PageServer page = await HubPage.StartAsync(state, folder, log.Warn, cancellation);
            var hub = new HubService(state, folderLock, page, log);
            hub.StartLoops(senders);
            return hub;
        }
        catch
        {
            subscriber?.Dispose();
            store?.Dispose();
            folderLock.Dispose();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(_loops).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _page.DisposeAsync();
        State.Subscriber?.Dispose();
        State.Store.Dispose();
        _folderLock.Dispose();
        _stop.Dispose();
    }

    private void StartLoops(List<NotificationSender> senders)
    {
        (HubSettings settings, Store store, TimeProvider time, Subscriber? subscriber, _) = State;
        Every(TimeSpan.FromHours(1), "upkeep", () =>
            store.Write(session => session.Prune(State.Now, settings.RetentionDays))
        );
        if (senders.Count > 0)
        {
            bool HasCaughtUp() =>
                subscriber is null || (State.Problem is null && State.Now - subscriber.Current?.Since > CatchUp);
            Every(TimeSpan.FromSeconds(5), "notices", () =>
                NoticeRules.Raise(store, settings, State.Now, HasCaughtUp())
            );
            senders.ForEach(sender =>
                Every(TimeSpan.FromSeconds(2), "notifications", () => sender.WorkAsync(_stop.Token))
            );
        }

        if (subscriber is null)
        {
            return;
        }

        _loops.Add(Task.Run(() => subscriber.RunAsync(_stop.Token)));
        Every(TimeSpan.FromSeconds(1), "orders", PublishOrdersAsync);
        if (settings.Broker is { ShareGroup: not null } broker)
        {
            var group = new HubGroup(broker, store, subscriber, time, _log);
            Every(TimeSpan.FromSeconds(2), "the group of hubs", group.SendHeartbeat);
            Every(TimeSpan.FromSeconds(2), "the group of hubs", () => group.TakeOverLostHubAsync(_stop.Token));
        }
    }

    private Task PublishOrdersAsync() =>
        State.Subscriber?.Current is var (session, since)
            ? State.Publisher.PublishAsync((topic, payload) => session.PublishAsync(topic, payload, _stop.Token), since)
            : Task.CompletedTask;

    private void Every(TimeSpan pause, string name, Action chore) => Every(pause, name, () => Task.Run(chore));

    private void Every(TimeSpan pause, string name, Func<Task> chore) =>
        _loops.Add(Task.Run(() => RepeatAsync(pause, name, chore)));

    /// <summary>
    /// An outage of the database or the broker is logged once, and the chore is tried again in its next turn.
    /// </summary>
    private async Task RepeatAsync(TimeSpan pause, string name, Func<Task> chore)
    {
        bool isFailing = false;
        while (true)
        {
            try
            {
                await chore();
                isFailing = false;
            }
            catch (IOException problem)
            {
                if (!isFailing)
                {
                    _log.Warn($"{name}: {problem.Message}");
                }

                isFailing = true;
            }

            await Task.Delay(pause, _stop.Token);
        }
    }
}
