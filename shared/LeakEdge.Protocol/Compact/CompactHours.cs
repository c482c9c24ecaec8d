using System;

namespace LeakEdge.Protocol
{
    /// <summary>
    /// A run of records in about two bytes for each mean: its difference from the hour before, and only what else has
    /// changed. Means are exact. Minima, maxima and residuals stay in the logger.
    /// </summary>
    internal static class CompactHours
    {
        private const int Hour = 3600;
        private const int UsualSamples = 6,
            SampleBits = 63,
            AlarmBit = 64,
            MarksFollowBit = 128,
            JumpFollowsBit = 128;

        /// <summary>The Unix hour that a record belongs to. A repaired stamp does not fall on the hour.</summary>
        public static long HourOf(HourRecord record) => (record.StartSeconds + Hour / 2) / Hour;

        /// <summary>Whether two records can be in one run.</summary>
        public static bool AreAlike(HourRecord one, HourRecord other) => LayoutOf(one) == LayoutOf(other);

        public static void Write(ByteWriter writer, HourRecord[] records, long clockSeconds)
        {
            long hour = HourOf(records[0]);
            writer.Put(LayoutOf(records[0]), 1);
            writer.Put(records[0].Sequence, 3);
            writer.PutVariable(Fold(clockSeconds / Hour - hour));
            int channelCount = records[0].Channels.Length;
            var means = new int[channelCount];
            int[] details = UsualDetails(channelCount);
            RecordMarks marks = RecordMarks.CurrentClock;
            foreach (HourRecord record in records)
            {
                long jump = HourOf(record) - hour;
                for (int i = 0; i < channelCount; i++)
                {
                    ChannelHour channel = record.Channels[i];
                    int samples = channel.SampleCount > SampleBits ? SampleBits : channel.SampleCount;
                    int detail = samples | (channel.Alarm ? AlarmBit : 0);
                    bool hasMarks = i == 0 && (jump != 0 || record.Marks != marks);
                    bool hasDetail = hasMarks || detail != details[i];
                    long value = samples == 0 ? (int)channel.Fault : Fold(channel.Mean - means[i]);
                    writer.PutVariable(2 * value + (hasDetail ? 1 : 0));
                    if (hasDetail)
                    {
                        writer.Put(detail | (hasMarks ? MarksFollowBit : 0), 1);
                    }

                    if (hasMarks)
                    {
                        writer.Put(((int)record.Marks & 127) | (jump != 0 ? JumpFollowsBit : 0), 1);
                    }

                    if (hasMarks && jump != 0)
                    {
                        writer.PutVariable(Fold(jump));
                    }

                    details[i] = detail;
                    means[i] = samples == 0 ? means[i] : channel.Mean;
                }

                marks = record.Marks;
                hour += jump + 1;
            }
        }

        /// <summary>Reads to the end. Each hour's minimum and maximum are given as its mean.</summary>
        public static HourRecord[] Read(ByteReader reader, long clockSeconds)
        {
            int layout = reader.Byte();
            int sequence = reader.UInt24();
            long hour = clockSeconds / Hour - Unfold(reader.Variable());
            int channelCount = (layout & 3) + 1;
            var means = new long[channelCount];
            int[] details = UsualDetails(channelCount);
            RecordMarks marks = RecordMarks.CurrentClock;
            var records = new HourRecord[Upload.MaxRecords];
            int count = 0;
            for (; reader.Remaining > 0 && count < records.Length; count++, hour++)
            {
                var channels = new ChannelHour[channelCount];
                for (int i = 0; i < channelCount; i++)
                {
                    long token = reader.Variable();
                    int detail = (token & 1) != 0 ? reader.Byte() : details[i];
                    if ((detail & MarksFollowBit) != 0)
                    {
                        int bits = reader.Byte();
                        marks = (RecordMarks)(bits & 127);
                        hour += (bits & JumpFollowsBit) != 0 ? Unfold(reader.Variable()) : 0;
                    }

                    details[i] = detail & (SampleBits | AlarmBit);
                    bool hasMean = (detail & SampleBits) != 0;
                    means[i] += hasMean ? Unfold(token >> 1) : 0;
                    channels[i] = hasMean
                        ? WithMean(means[i])
                        : new ChannelHour { Fault = (SensorFault)((token >> 1) & 31) };
                    channels[i].Quantity = (layout & (4 << i)) != 0 ? Quantity.Flow : Quantity.Head;
                    channels[i].SampleCount = detail & SampleBits;
                    channels[i].Alarm = (detail & AlarmBit) != 0;
                }

                if (hour < 0 || hour * Hour > uint.MaxValue || sequence == 0 || sequence + count > Upload.MaxSequence)
                {
                    throw new ProtocolException("a record's hour or sequence number is out of range");
                }

                records[count] = new HourRecord
                {
                    Sequence = sequence + count,
                    StartSeconds = hour * Hour,
                    Marks = marks,
                    Channels = channels,
                };
            }

            var read = new HourRecord[count];
            Array.Copy(records, read, count);
            return count > 0 ? read : throw new ProtocolException("the hours section has no record");
        }

        public static ChannelHour WithMean(long mean)
        {
            int value = mean == Frame.Clamp(mean) ? (int)mean : throw new ProtocolException("a mean is out of range");
            return new ChannelHour
            {
                Mean = value,
                Minimum = value,
                Maximum = value,
            };
        }

        private static int LayoutOf(HourRecord record)
        {
            int layout = record.Channels.Length - 1;
            for (int i = 0; i < record.Channels.Length; i++)
            {
                layout |= record.Channels[i].Quantity == Quantity.Flow ? 4 << i : 0;
            }

            return layout;
        }

        private static int[] UsualDetails(int channelCount)
        {
            var details = new int[channelCount];
            for (int i = 0; i < channelCount; i++)
            {
                details[i] = UsualSamples;
            }

            return details;
        }

        /// <summary>0, −1, 1, −2 become 0, 1, 2, 3, so that a small number of either sign is short.</summary>
        private static long Fold(long value) => value < 0 ? -2 * value - 1 : 2 * value;

        private static long Unfold(long folded) => (folded & 1) != 0 ? -(folded + 1) / 2 : folded / 2;
    }
}
