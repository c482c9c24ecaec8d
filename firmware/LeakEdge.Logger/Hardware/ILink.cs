using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>The way to the gateway, for the length of one call. It may lose, delay and repeat frames.</summary>
    internal interface ILink
    {
        /// <summary>Connects and subscribes. Returns null, or why it could not, in words for a technician.</summary>
        /// <param name="nowSeconds">The logger's time, for checking the certificate.</param>
        string? Open(LoggerSettings settings, long nowSeconds, int timeoutMilliseconds);

        void Send(byte[] frame);

        /// <summary>The next frame from the gateway; null if none came in time or the link is lost.</summary>
        byte[]? Receive(int timeoutMilliseconds);

        /// <summary>Turns the radio off. It is called after every Open, failed or not.</summary>
        void Close();
    }
}
