// The time on air of a LoRaWAN frame at 125 kHz, coding rate 4/5, with an explicit header:
//
//     symbols = 12.25 + 8 + 5 · ⌈(8·bytes − 4·SF + 28 + 16·crc) / (4·(SF − 2·low))⌉        symbol = 2^SF / 125 kHz
//
// bytes includes LoRaWAN's own 13, only uplinks have the CRC, and low is 1 at SF11 and SF12.

namespace LeakEdge.Protocol
{
    internal static class Airtime
    {
        public const int OverheadBytes = 13;

        /// <summary>A join request has 23 bytes in all.</summary>
        public const int JoinPayloadBytes = 23 - OverheadBytes;

        public static int UplinkMilliseconds(int payloadBytes, int spreadingFactor) =>
            Milliseconds(payloadBytes, spreadingFactor, crcBits: 16);

        public static int DownlinkMilliseconds(int payloadBytes, int spreadingFactor) =>
            Milliseconds(payloadBytes, spreadingFactor, crcBits: 0);

        private static int Milliseconds(int payloadBytes, int spreadingFactor, int crcBits)
        {
            int bits = 8 * (payloadBytes + OverheadBytes) - 4 * spreadingFactor + 28 + crcBits;
            int bitsPerBlock = 4 * (spreadingFactor >= 11 ? spreadingFactor - 2 : spreadingFactor);
            int quarterSymbols = 81 + 20 * ((bits + bitsPerBlock - 1) / bitsPerBlock);
            return (quarterSymbols * (2 << spreadingFactor) + 500) / 1000;
        }
    }
}
