using System;

namespace LeakEdge.Protocol
{
    [Flags]
    internal enum RecordMarks
    {
        None = 0,

        /// <summary>Stamped by a clock that was never set, or had stopped or jumped since.</summary>
        ClockUnset = 1,

        /// <summary>The logger has since learnt the clock's error, and has added it to the stamp.</summary>
        TimeRepaired = 2,

        /// <summary>The clock that stamped this record has run unbroken until the frame was sent.</summary>
        CurrentClock = 4,

        /// <summary>The logger lost power or was reset in this hour.</summary>
        Restarted = 8,

        BatteryLow = 16,

        /// <summary>A channel was calibrated or reconfigured in this hour, so its values may step.</summary>
        Serviced = 32,
    }

    /// <summary>An hour of every channel. The journal's id and <see cref="Sequence"/> identify it for ever.</summary>
    internal sealed class HourRecord
    {
        /// <summary>Counts from 1 within a journal.</summary>
        public int Sequence { get; set; }

        /// <summary>
        /// Unix seconds by the logger's clock. The gateway takes the true hour from RecordTime.Repair.
        /// </summary>
        public long StartSeconds { get; set; }

        public RecordMarks Marks { get; set; }

        /// <summary>0 on a board that has no battery.</summary>
        public int BatteryMillivolts { get; set; }

        /// <summary>Channel 1 comes first.</summary>
        public ChannelHour[] Channels { get; set; } = new ChannelHour[0];

        public static int SizeFor(int channelCount) => 7 + channelCount * ChannelHour.Size;

        public static HourRecord Read(ByteReader reader, int sequence, int channelCount)
        {
            var record = new HourRecord
            {
                Sequence = sequence,
                StartSeconds = reader.Unsigned(4),
                Marks = (RecordMarks)reader.Byte(),
                BatteryMillivolts = reader.UInt16(),
                Channels = new ChannelHour[channelCount],
            };
            for (int i = 0; i < channelCount; i++)
            {
                record.Channels[i] = ChannelHour.Read(reader);
            }

            return record;
        }

        public bool Has(RecordMarks mark) => (Marks & mark) != 0;

        public void Write(ByteWriter writer)
        {
            writer.PutCount(StartSeconds, 4);
            writer.Put((int)Marks, 1);
            writer.PutCount(BatteryMillivolts, 2);
            foreach (ChannelHour channel in Channels)
            {
                channel.Write(writer);
            }
        }
    }
}
