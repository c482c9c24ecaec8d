namespace LeakEdge.Logger
{
    internal interface ISerialLine
    {
        void Write(byte[] bytes);

        /// <summary>The next byte, <see cref="SerialRead.Silence"/> or <see cref="SerialRead.Closed"/>.</summary>
        int Read(int timeoutMilliseconds);
    }

    internal static class SerialRead
    {
        public const int Silence = -1;
        public const int Closed = -2;
    }
}
