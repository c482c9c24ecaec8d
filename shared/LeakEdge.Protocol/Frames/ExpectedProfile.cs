using System;

namespace LeakEdge.Protocol
{
    /// <summary>
    /// What each channel usually reads in each UTC hour, and the half-width of its usual band, in mm or mL/s.
    /// It stays in its packed form, because a wake needs only two of its hours.
    /// </summary>
    internal sealed class ExpectedProfile
    {
        private const int HourSize = 6,
            ChannelSize = 24 * HourSize;
        private const int UnknownBand = 0xFFFFFF;

        /// <summary>Makes a profile in which every hour is unknown.</summary>
        public ExpectedProfile(int channelCount)
        {
            if (channelCount < 0 || channelCount > Frame.MaxChannels)
            {
                throw new ProtocolException("a profile has up to " + Frame.MaxChannels + " channels");
            }

            Bytes = new byte[channelCount * ChannelSize];
            for (int i = 0; i < Bytes.Length; i++)
            {
                Bytes[i] = 0xFF;
            }
        }

        private ExpectedProfile(byte[] bytes)
        {
            Bytes = bytes;
        }

        public byte[] Bytes { get; }

        public int ChannelCount => Bytes.Length / ChannelSize;

        /// <summary>Send the profile when this differs from <see cref="LoggerStatus.ProfileId"/>.</summary>
        public uint Id => Crc.ContentId(Bytes);

        public static ExpectedProfile FromBytes(byte[] bytes) =>
            bytes.Length % ChannelSize == 0 && bytes.Length <= Frame.MaxChannels * ChannelSize
                ? new ExpectedProfile(bytes)
                : throw new ProtocolException(
                    "a profile has 24 hours for each of up to " + Frame.MaxChannels + " channels"
                );

        /// <param name="channel">Counts from 0.</param>
        public void Set(int channel, int hourOfDay, int value, int band)
        {
            var writer = new ByteWriter(HourSize);
            writer.Put(Frame.Clamp(value), 3);
            writer.PutCount(Frame.Clamp(band), 3);
            Array.Copy(writer.ToArray(), 0, Bytes, channel * ChannelSize + hourOfDay * HourSize, HourSize);
        }

        public bool TryGet(int channel, int hourOfDay, out int value, out int band)
        {
            value = band = 0;
            if ((channel + 1) * ChannelSize > Bytes.Length)
            {
                return false;
            }

            var reader = new ByteReader(Bytes, channel * ChannelSize + hourOfDay * HourSize, HourSize);
            value = reader.Int24();
            band = reader.UInt24();
            return band != UnknownBand;
        }
    }
}
