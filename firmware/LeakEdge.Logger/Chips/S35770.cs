namespace LeakEdge.Logger
{
    /// <summary>
    /// ABLIC's 24-bit counter, which counts a meter's pulses while the processor sleeps. It is never reset.
    /// </summary>
    internal static class S35770
    {
        public const int Address = 0x32,
            CountMask = 0xFFFFFF;

        /// <summary>The lowest three bits of the free register are commands, one of which resets the count.</summary>
        public const int MarkerMask = 0xFFFFF8;

        public const byte ReadFreeRegister = 0x01,
            WriteFreeRegister = 0x81;

        /// <summary>
        /// The marker is what <see cref="TryMark"/> last wrote, unless the chip has lost power since.
        /// </summary>
        public static bool TryRead(II2cBus? bus, out int count, out int marker)
        {
            var counted = new byte[3];
            var free = new byte[3];

            // The count has no register address.
            bool answers =
                bus != null
                && bus.Transfer(Address, new byte[0], counted)
                && bus.Transfer(Address, new[] { ReadFreeRegister }, free);
            count = (counted[0] << 16) | (counted[1] << 8) | counted[2];
            marker = ((free[0] << 16) | (free[1] << 8) | free[2]) & MarkerMask;
            return answers;
        }

        public static bool TryMark(II2cBus? bus, int marker)
        {
            byte[] write =
            {
                WriteFreeRegister,
                (byte)(marker >> 16),
                (byte)((marker >> 8) & 0xFF),
                (byte)(marker & 0xF8),
            };
            return bus != null && bus.Transfer(Address, write, null);
        }
    }
}
