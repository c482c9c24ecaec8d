using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>Takes an upload's bytes and returns the reply's, or null for none.</summary>
    internal delegate byte[]? UploadHandler(byte[] upload);

    /// <summary>A link straight to a gateway in the same process: the Pi's own logger, or a simulated one.</summary>
    internal sealed class MemoryLink : ILink
    {
        private readonly UploadHandler _gateway;
        private byte[]? _reply;

        public MemoryLink(UploadHandler gateway)
        {
            _gateway = gateway;
        }

        public string? Open(LoggerSettings settings, long nowSeconds, int timeoutMilliseconds) => null;

        public void Send(byte[] frame) => _reply = _gateway(frame);

        public byte[]? Receive(int timeoutMilliseconds)
        {
            byte[]? reply = _reply;
            _reply = null;
            return reply;
        }

        public void Close() => _reply = null;
    }
}
