namespace LeakEdge.Service.Forwarding;

/// <summary>
/// The connection to the utility's broker. Every call ends in bounded time; a broken link is an
/// <see cref="IOException"/>.
/// </summary>
internal interface IUplink : IDisposable
{
    bool IsConnected { get; }

    /// <summary>Whether the broker ended the last connection because another client came with the same id.</summary>
    bool WasTakenOver => false;

    /// <summary>The broker publishes the will if the connection ends without <see cref="DisconnectAsync"/>.</summary>
    Task ConnectAsync(string willTopic, string will, CancellationToken cancellation);

    /// <summary>
    /// Returns null once the broker has acknowledged the message, or the reason for which it refused it.
    /// </summary>
    Task<string?> PublishAsync(string topic, string payload, CancellationToken cancellation);

    /// <summary>The hub's newest list of orders, if one has come since the last call. Any thread may call it.</summary>
    string? TakeOrders() => null;

    Task DisconnectAsync(CancellationToken cancellation);
}
