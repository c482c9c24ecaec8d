namespace LeakEdge.Protocol
{
    /// <summary>
    /// What uploads and replies share: a first byte of version and kind, a closing CRC-16, and limits.
    /// </summary>
    internal static class Frame
    {
        public const int Version = 1;
        public const int MaxBytes = 2048;
        public const int MaxChannels = 4;

        /// <summary>Values are thousandths of a metre of water or of a litre a second, in 24 bits.</summary>
        public const int MaxValue = 8_388_607;

        public const int UploadKind = 1;
        public const int ReplyKind = 2;

        public static int Clamp(long value) => (int)FixedPoint.Clamp(value, -MaxValue, MaxValue);

        public static ByteWriter Begin(int kind, int capacity)
        {
            var writer = new ByteWriter(capacity);
            writer.Put((Version << 4) | kind, 1);
            return writer;
        }

        /// <summary>Checks size, CRC, version and kind, and returns a reader of what lies between.</summary>
        public static ByteReader Open(byte[] frame, int kind)
        {
            if (frame.Length < 3 || frame.Length > MaxBytes)
            {
                throw new ProtocolException("a frame has 3 to " + MaxBytes + " bytes, not " + frame.Length);
            }

            if (Crc.Compute16(frame, 0, frame.Length - 2) != CrcOf(frame))
            {
                throw new ProtocolException("the frame's CRC is wrong");
            }

            if (frame[0] >> 4 != Version)
            {
                throw new ProtocolException(
                    "the frame is version " + (frame[0] >> 4) + "; this release reads version " + Version
                );
            }

            if ((frame[0] & 15) != kind)
            {
                throw new ProtocolException(
                    kind == UploadKind ? "the frame is not an upload" : "the frame is not a reply"
                );
            }

            return new ByteReader(frame, 1, frame.Length - 3);
        }

        public static int CrcOf(byte[] frame) => frame[frame.Length - 2] | (frame[frame.Length - 1] << 8);
    }
}
