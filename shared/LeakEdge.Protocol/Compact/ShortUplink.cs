namespace LeakEdge.Protocol
{
    /// <summary>
    /// Two means in the 11 bytes of US915's slowest rate: channels 1 and 2, or 3 and 4, of one record. A logger with
    /// one channel sends this hour and the one before. The gateway supplies the upper bits of each number from what it
    /// knows.
    /// </summary>
    internal sealed class ShortUplink
    {
        public const int Bytes = 11,
            FirstPort = 16,
            LastPort = 31;

        /// <summary>In place of the hour, for a record whose time is not known.</summary>
        public const int UnknownHour = 0xFFFF;

        /// <summary>The lowest 32 values stand for an hour with no mean, and give its cause.</summary>
        private const int NoMean = -0x800000,
            Causes = 32;

        private const int Absent = NoMean + Causes - 1;

        public int ChannelCount { get; set; }

        /// <summary>The values are those of channels 3 and 4.</summary>
        public bool IsSecondHalf { get; set; }

        public bool Alarm { get; set; }

        /// <summary>The journal id's lowest byte.</summary>
        public int JournalTag { get; set; }

        /// <summary>The sequence number's lowest 16 bits.</summary>
        public int Sequence { get; set; }

        /// <summary>The Unix hour modulo 65535.</summary>
        public int Hour { get; set; }

        public int FirstValue { get; set; }

        public int SecondValue { get; set; }

        public int Port => FirstPort + ChannelCount - 1 + (IsSecondHalf ? 4 : 0) + (Alarm ? 8 : 0);

        /// <summary>Whether <see cref="SecondValue"/> is the record before, which is then of the hour before.</summary>
        public bool HasEarlierRecord => ChannelCount == 1 && SecondValue != Absent;

        /// <param name="earlier">The record before this one, if it is at hand.</param>
        public static ShortUplink Of(uint journalId, HourRecord record, HourRecord? earlier, bool isSecondHalf)
        {
            bool isDated = !record.Has(RecordMarks.ClockUnset);
            int first = isSecondHalf ? 2 : 0;
            var uplink = new ShortUplink
            {
                ChannelCount = record.Channels.Length,
                IsSecondHalf = isSecondHalf,
                JournalTag = (int)(journalId & 0xFF),
                Sequence = record.Sequence & 0xFFFF,
                Hour = isDated ? (int)(CompactHours.HourOf(record) % UnknownHour) : UnknownHour,
                FirstValue = ValueOf(record.Channels[first]),
                SecondValue = first + 1 < record.Channels.Length ? ValueOf(record.Channels[first + 1]) : Absent,
            };
            if (
                uplink.ChannelCount == 1
                && isDated
                && earlier != null
                && !earlier.Has(RecordMarks.ClockUnset)
                && CompactHours.AreAlike(record, earlier)
                && CompactHours.HourOf(earlier) + 1 == CompactHours.HourOf(record)
            )
            {
                uplink.SecondValue = ValueOf(earlier.Channels[0]);
            }

            return uplink;
        }

        /// <exception cref="ProtocolException">The bytes are no such uplink.</exception>
        public static ShortUplink Decode(int port, byte[] bytes)
        {
            int flags = port - FirstPort;
            if (port < FirstPort || port > LastPort || bytes.Length != Bytes || (flags & 6) == 4)
            {
                throw new ProtocolException(
                    "port " + port + " with " + bytes.Length + " bytes is no uplink of this release"
                );
            }

            var reader = new ByteReader(bytes, 0, Bytes);
            return new ShortUplink
            {
                ChannelCount = (flags & 3) + 1,
                IsSecondHalf = (flags & 4) != 0,
                Alarm = (flags & 8) != 0,
                JournalTag = reader.Byte(),
                Sequence = reader.UInt16(),
                Hour = reader.UInt16(),
                FirstValue = reader.Int24(),
                SecondValue = reader.Int24(),
            };
        }

        /// <summary>The number of samples is not sent, so a mean counts as one.</summary>
        public static ChannelHour HourOf(int value)
        {
            if (value < NoMean + Causes)
            {
                return new ChannelHour { Fault = (SensorFault)(value - NoMean) };
            }

            ChannelHour hour = CompactHours.WithMean(value);
            hour.SampleCount = 1;
            return hour;
        }

        public byte[] Encode()
        {
            var writer = new ByteWriter(Bytes);
            writer.Put(JournalTag, 1);
            writer.Put(Sequence, 2);
            writer.Put(Hour, 2);
            writer.Put(FirstValue, 3);
            writer.Put(SecondValue, 3);
            return writer.ToArray();
        }

        private static int ValueOf(ChannelHour hour) =>
            hour.SampleCount == 0 ? NoMean + (int)hour.Fault
            : hour.Mean < NoMean + Causes ? NoMean + Causes
            : hour.Mean;
    }
}
