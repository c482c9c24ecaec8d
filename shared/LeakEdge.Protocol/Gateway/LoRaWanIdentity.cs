namespace LeakEdge.Protocol;

/// <summary>What a logger and a network server must both know for the logger to join.</summary>
/// <param name="DevEui">16 hex digits.</param>
/// <param name="AppKey">32 hex digits.</param>
/// <param name="Region">eu868 or us915.</param>
internal sealed record LoRaWanIdentity(string DevEui, string AppKey, string Region)
{
    /// <summary>A private network needs no join server of its own.</summary>
    public const string JoinEui = "0000000000000000";

    /// <summary>Leaves out the key, which a record would print.</summary>
    public override string ToString() => DevEui;
}
