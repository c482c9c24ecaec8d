using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Storage;
using Microsoft.Extensions.Logging;

namespace LeakEdge.Service.Forwarding;

internal enum UplinkState
{
    NotConfigured,
    Down,
    Up,
}

/// <param name="Problem">Why the link is down, or what the broker last refused.</param>
internal sealed record UplinkStatus(UplinkState State, string? Problem = null);

/// <summary>
/// Empties the outbox upstream. A message leaves the outbox only after the broker has acknowledged it.
/// </summary>
/// <param name="problem">What is wrong with the gateway and cannot be queued, such as a full disk.</param>
internal sealed class Forwarder(
    Database database,
    IUplink uplink,
    string site,
    TimeProvider time,
    Func<string?> problem,
    ILogger log
)
{
    private const int MessagesPerPass = 10;
    private const int TriesBeforeOthersGoFirst = 3;

    private static readonly TimeSpan FirstBackoff = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestBackoff = TimeSpan.FromMinutes(15);

    private readonly string _statusTopic = Outbox.FullTopic(site, "status");

    /// <summary>Acknowledged, but still in the outbox because the disk is full.</summary>
    private readonly HashSet<long> _delivered = [];

    /// <summary>
    /// Messages that the broker will not take, and when to offer each again. They must not hold up the rest.
    /// </summary>
    private readonly Dictionary<long, (int Tries, TimeSpan RetryAt)> _troubled = [];

    private readonly RecentMessages _recent = new();
    private readonly long _startedAt = time.GetTimestamp();
    private int _failures;
    private TimeSpan _retryAt;
    private TimeSpan _connectedAt;
    private long _newestLeak;
    private string? _statusSent;

    /// <summary>Adds streets and coordinates to what is sent.</summary>
    public Geotagger? Geotagger { get; init; }

    public UplinkStatus Status { get; private set; } = new(UplinkState.Down, "not yet tried");

    private TimeSpan Elapsed => time.GetElapsedTime(_startedAt);

    /// <summary>
    /// Does what can be done now, without waiting out a backoff. Returns whether there is more to send at once.
    /// </summary>
    public async Task<bool> PumpAsync(CancellationToken cancellation)
    {
        try
        {
            if (Status.State == UplinkState.Up && !uplink.IsConnected)
            {
                throw new IOException("the connection was lost");
            }

            if (!uplink.IsConnected && !await ConnectIfDueAsync(cancellation))
            {
                return false;
            }

            string status = StatusPayload("online", problem());
            if (status != _statusSent)
            {
                await uplink.PublishAsync(_statusTopic, status, cancellation);
                _statusSent = status;
            }

            return await SendAsync(cancellation) || await ResendAsync(cancellation);
        }
        catch (IOException failure) when (failure is not StorageException)
        {
            BackOff(failure.Message);
            return false;
        }
    }

    /// <summary>Tells the control room that the gateway was stopped, as opposed to lost.</summary>
    public async Task SignOffAsync(CancellationToken cancellation)
    {
        try
        {
            if (uplink.IsConnected)
            {
                await uplink.PublishAsync(_statusTopic, StatusPayload("stopped", problem()), cancellation);
                await uplink.DisconnectAsync(cancellation);
            }
        }
        catch (Exception failure) when (failure is IOException or OperationCanceledException)
        {
            // The will says it instead.
        }
    }

    private static string StatusPayload(string state, string? problem) =>
        JsonSerializer.Serialize(
            new
            {
                kind = "status",
                state,
                problem,
            },
            EventJson.Options
        );

    private static TimeSpan Backoff(int failures)
    {
        TimeSpan doubled = FirstBackoff * Math.Pow(2, Math.Min(failures, 20) - 1);
        return doubled < LongestBackoff ? doubled : LongestBackoff;
    }

    private async Task<bool> ConnectIfDueAsync(CancellationToken cancellation)
    {
        // News of a leak is worth one try at once.
        long newestLeak = database.Read(sql => sql.NewestLeakMessage());
        if (Elapsed < _retryAt && newestLeak <= _newestLeak)
        {
            return false;
        }

        _newestLeak = Math.Max(_newestLeak, newestLeak);
        await uplink.ConnectAsync(_statusTopic, StatusPayload("offline", problem: null), cancellation);
        (Status, _connectedAt, _statusSent) = (new UplinkStatus(UplinkState.Up), Elapsed, null);
        log.Note("uplink connected");
        return true;
    }

    private async Task<bool> SendAsync(CancellationToken cancellation)
    {
        try
        {
            for (int sent = 0; sent < MessagesPerPass; sent++)
            {
                // Asked anew each time, so that a leak overtakes a backlog of routine messages.
                if (Next() is not { } message)
                {
                    return false;
                }

                int tries = _troubled.GetValueOrDefault(message.Number).Tries + 1;
                TimeSpan retryAt = tries < TriesBeforeOthersGoFirst ? TimeSpan.Zero : Elapsed + (2 * Backoff(tries));
                _troubled[message.Number] = (tries, retryAt);
                string topic = Outbox.FullTopic(site, message.Topic);
                string payload = Geotagger?.Complete(message) ?? message.Payload;
                if (await uplink.PublishAsync(topic, payload, cancellation) is { } refusal)
                {
                    Report(new UplinkStatus(UplinkState.Up, $"the broker refused {topic}: {refusal}"));
                    continue;
                }

                _troubled.Remove(message.Number);
                _delivered.Add(message.Number);
                _recent.Acknowledged(message.Topic, payload, Elapsed);
                _failures = 0;
            }

            return true;
        }
        finally
        {
            ForgetDelivered();
        }
    }

    private async Task<bool> ResendAsync(CancellationToken cancellation)
    {
        if (_recent.Next is not { } wrapped || Elapsed - _connectedAt < RecentMessages.Pause)
        {
            return false;
        }

        await uplink.PublishAsync(Outbox.FullTopic(site, RecentMessages.Topic), wrapped, cancellation);
        _recent.Resent();
        return true;
    }

    private OutboxMessage? Next()
    {
        int limit = _delivered.Count + _troubled.Count + 1;
        List<OutboxMessage> waiting = database.Read(sql => sql.Waiting(limit));
        if (waiting.Count < limit)
        {
            // This is the whole outbox, so the others have been replaced or exported.
            long[] gone = [.. _troubled.Keys.Except(waiting.Select(message => message.Number))];
            Array.ForEach(gone, number => _troubled.Remove(number));
        }

        if (_troubled.Count == 0)
        {
            Status = new UplinkStatus(UplinkState.Up);
        }

        return waiting.Find(message =>
            !_delivered.Contains(message.Number) && _troubled.GetValueOrDefault(message.Number).RetryAt <= Elapsed
        );
    }

    private void ForgetDelivered()
    {
        try
        {
            if (_delivered.Count > 0)
            {
                database.Write(sql => sql.RemoveFromOutbox(_delivered));
                _delivered.Clear();
            }
        }
        catch (StorageException)
        {
            // Tried again at the next pass. At worst they are sent twice.
        }
    }

    private void BackOff(string cause)
    {
        _recent.ConnectionLost(Elapsed);

        // A connection that is dropped again at once, as when two gateways share a name, goes on backing off.
        bool wasSteady = Status.State == UplinkState.Up && Elapsed - _connectedAt > 2 * LongestBackoff;
        _failures = wasSteady ? 1 : _failures + 1;

        // The jitter keeps a fleet from calling back in step after an outage.
        _retryAt = Elapsed + (Backoff(_failures) * (0.5 + (0.5 * Random.Shared.NextDouble())));
        Report(new UplinkStatus(UplinkState.Down, cause));
    }

    private void Report(UplinkStatus status)
    {
        if (status != Status && (status.State == UplinkState.Down || Status.Problem is null))
        {
            log.Warn($"uplink: {status.Problem}");
        }

        Status = status;
    }
}
