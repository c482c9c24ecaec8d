using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>How 256 KiB are shared out, and the few checks that every user of the flash needs.</summary>
    internal static class FlashLayout
    {
        public const int Version = 1;
        public const int PageSize = 4096,
            PageCount = 64;
        public const int SettingsPage = 0,
            SettingsPages = 2;
        public const int ProfilePage = 2,
            ProfilePages = 2;
        public const int StatePage = 4,
            StatePages = 4;
        public const int JournalPage = 8,
            JournalPages = PageCount - JournalPage;

        public static bool IsBlank(byte[] bytes, int offset, int count)
        {
            for (int i = offset, end = offset + count; i < end; i++)
            {
                if (bytes[i] != 0xFF)
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>
        /// Whether the last four of these bytes are the CRC-32 of the others. Erased flash never passes.
        /// </summary>
        public static bool HasCrc(byte[] bytes, int offset, int count) =>
            !IsBlank(bytes, offset, count)
            && Crc.Compute32(bytes, offset, count - 4) == new ByteReader(bytes, offset + count - 4, 4).UInt32();

        /// <summary>
        /// Writes where the flash is blank, and reads it back. False if it was not blank, or is worn out.
        /// </summary>
        public static bool TryWrite(IFlash flash, int page, int offset, byte[] bytes)
        {
            if (offset + bytes.Length > PageSize || !IsBlank(flash.Read(page, offset, bytes.Length), 0, bytes.Length))
            {
                return false;
            }

            flash.Write(page, offset, bytes);
            byte[] stored = flash.Read(page, offset, bytes.Length);
            for (int i = 0; i < bytes.Length; i++)
            {
                if (stored[i] != bytes[i])
                {
                    return false;
                }
            }

            return true;
        }

        /// <summary>Stops an older firmware before it overwrites what a newer one stored.</summary>
        public static void CheckVersion(int version)
        {
            if (version > Version)
            {
                throw new ProtocolException(
                    $"the flash is version {version} and this firmware reads version {Version}: install newer firmware"
                );
            }
        }
    }
}
