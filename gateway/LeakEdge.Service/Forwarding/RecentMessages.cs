using System.Text.Json;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Forwarding;

/// <summary>
/// What the broker has acknowledged lately. A broker acknowledges from memory and saves now and then, so one that is
/// killed forgets its last messages. After a lost connection they are therefore sent once more, wrapped, on a topic of
/// their own.
/// </summary>
internal sealed class RecentMessages
{
    public const string Topic = "resent";

    /// <summary>How long after reconnecting to wait, so that the hub is back too.</summary>
    public static readonly TimeSpan Pause = TimeSpan.FromMinutes(1);

    private const int MostKept = 200;

    /// <summary>Mosquitto saves every 30 minutes, and a dead link can take 23 more to show.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromHours(1);

    private readonly Queue<(TimeSpan At, string Wrapped)> _acknowledged = [];
    private readonly Queue<string> _doubted = [];

    /// <summary>The oldest that is in doubt, as <c>{"kind": "resent", "topic": ..., "payload": ...}</c>.</summary>
    public string? Next => _doubted.TryPeek(out string? wrapped) ? wrapped : null;

    /// <param name="topic">What follows the site's name.</param>
    public void Acknowledged(string topic, string payload, TimeSpan now)
    {
        _acknowledged.Enqueue(
            (now, $$"""{"kind":"resent","topic":{{JsonSerializer.Serialize(topic)}},"payload":{{payload}}}""")
        );
        while (_acknowledged.Count > MostKept || now - _acknowledged.Peek().At > Memory)
        {
            _acknowledged.Dequeue();
        }
    }

    public void ConnectionLost(TimeSpan now)
    {
        while (_acknowledged.TryDequeue(out var message))
        {
            if (now - message.At <= Memory)
            {
                _doubted.Enqueue(message.Wrapped);
            }
        }

        while (_doubted.Count > MostKept)
        {
            _doubted.Dequeue();
        }
    }

    /// <summary>Each is sent again only once, or a link that keeps breaking would carry it for ever.</summary>
    public void Resent() => _doubted.Dequeue();
}
