namespace LeakEdge.Protocol
{
    /// <summary>
    /// CRC-16/MODBUS for frames and CRC-32/ISO-HDLC for flash and dumps. Both go four bits at a time:
    /// Main restarts at every wake, and a 256-entry table would cost more to load than it saves.
    /// </summary>
    internal static class Crc
    {
        private static readonly ushort[] Nibbles16 =
        {
            0x0000,
            0xCC01,
            0xD801,
            0x1400,
            0xF001,
            0x3C00,
            0x2800,
            0xE401,
            0xA001,
            0x6C00,
            0x7800,
            0xB401,
            0x5000,
            0x9C01,
            0x8801,
            0x4400,
        };

        private static readonly uint[] Nibbles32 =
        {
            0x00000000,
            0x1DB71064,
            0x3B6E20C8,
            0x26D930AC,
            0x76DC4190,
            0x6B6B51F4,
            0x4DB26158,
            0x5005713C,
            0xEDB88320,
            0xF00F9344,
            0xD6D6A3E8,
            0xCB61B38C,
            0x9B64C2B0,
            0x86D3D2D4,
            0xA00AE278,
            0xBDBDF21C,
        };

        public static int Compute16(byte[] bytes, int offset, int count)
        {
            ushort[] table = Nibbles16;
            int crc = 0xFFFF;
            for (int i = offset, end = offset + count; i < end; i++)
            {
                crc ^= bytes[i];
                crc = (crc >> 4) ^ table[crc & 15];
                crc = (crc >> 4) ^ table[crc & 15];
            }

            return crc;
        }

        /// <param name="previous">The CRC of the bytes that came before these, or 0.</param>
        public static uint Compute32(byte[] bytes, int offset, int count, uint previous = 0)
        {
            uint[] table = Nibbles32;
            uint crc = ~previous;
            for (int i = offset, end = offset + count; i < end; i++)
            {
                crc ^= bytes[i];
                crc = (crc >> 4) ^ table[(int)(crc & 15)];
                crc = (crc >> 4) ^ table[(int)(crc & 15)];
            }

            return ~crc;
        }

        public static uint OfText(string text, uint previous = 0)
        {
            byte[] bytes = Ascii.GetBytes(text);
            return Compute32(bytes, 0, bytes.Length, previous);
        }

        /// <summary>Names content by its CRC-32. Never 0, which stands for no content.</summary>
        public static uint ContentId(byte[] bytes)
        {
            uint crc = Compute32(bytes, 0, bytes.Length);
            return crc == 0 ? 1 : crc;
        }
    }
}
