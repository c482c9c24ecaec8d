using System;

namespace LeakEdge.Protocol
{
    /// <summary>
    /// The parts that a <see cref="CompactUplink"/> may have, in their order. All but the hours fit 11 bytes alone.
    /// </summary>
    [Flags]
    internal enum Sections
    {
        None = 0,
        Clock = 1,
        Content = 2,
        Progress = 4,
        Health = 8,
        Lost = 16,
        Hours = 32,
        Status = Clock | Content | Progress | Health,
    }

    /// <summary>
    /// What a logger sends over LoRaWAN. The port gives the version, and LoRaWAN's own integrity code takes the place
    /// of a CRC. A property means something only if its section is there.
    /// </summary>
    internal sealed class CompactUplink
    {
        public const int Port = 10;

        /// <summary>Six less than SF12 allows in EU868, which leaves room for the network's own commands.</summary>
        public const int MaxBytes = 45;

        private const int AlarmBit = 64,
            AnswerBit = 128,
            ClockSetBit = 128;

        public Sections Sections { get; set; }

        public bool Alarm { get; set; }

        /// <summary>A technician is waiting to see that the gateway hears this logger.</summary>
        public bool WantsAnswer { get; set; }

        /// <summary>Whole only with <see cref="Sections.Clock"/>; Progress and Lost carry its lowest byte.</summary>
        public uint JournalId { get; set; }

        public long ClockSeconds { get; set; }

        public bool ClockIsSet { get; set; }

        /// <summary>
        /// Changes, modulo 128, whenever the clock is set or broken. An error holds only for the epoch that it was
        /// measured in.
        /// </summary>
        public int ClockEpoch { get; set; }

        /// <summary>The fields of the Content and Health sections.</summary>
        public LoggerStatus Status { get; set; } = new();

        public int ReleasedSequence { get; set; }

        public int NextSequence { get; set; }

        /// <summary>The lowest byte of the id of the settings or profile that are coming down.</summary>
        public int TransferTag { get; set; }

        public int PiecesHeld { get; set; }

        /// <summary>
        /// The first and last of some records that were asked for, and that the journal no longer has.
        /// </summary>
        public int LostFirst { get; set; }

        public int LostLast { get; set; }

        /// <summary>Consecutive in sequence, and alike in their channels. They need the Clock section.</summary>
        public HourRecord[] Records { get; set; } = new HourRecord[0];

        /// <summary>As many of the wanted sections, in their order, as fit some bytes.</summary>
        public static Sections Fitting(Sections wanted, int roomBytes)
        {
            Sections fitting = Sections.None;
            int size = 1;
            for (int bit = 1; bit <= (int)Sections.Lost; bit <<= 1)
            {
                int sectionSize = bit == (int)Sections.Lost ? 7 : 9;
                if (((int)wanted & bit) != 0 && size + sectionSize <= roomBytes)
                {
                    fitting |= (Sections)bit;
                    size += sectionSize;
                }
            }

            return fitting;
        }

        /// <exception cref="ProtocolException">The bytes are no such uplink.</exception>
        public static CompactUplink Decode(byte[] bytes)
        {
            var reader = new ByteReader(bytes, 0, bytes.Length);
            int flags = reader.Byte();
            var uplink = new CompactUplink
            {
                Sections = (Sections)(flags & 63),
                Alarm = (flags & AlarmBit) != 0,
                WantsAnswer = (flags & AnswerBit) != 0,
            };
            uplink.ReadSections(reader);
            if (uplink.Has(Sections.Hours))
            {
                uplink.Records = uplink.Has(Sections.Clock)
                    ? CompactHours.Read(reader, uplink.ClockSeconds)
                    : throw new ProtocolException("hours need the clock section");
            }

            return reader.Remaining == 0 ? uplink : throw new ProtocolException("the uplink has bytes to spare");
        }

        public bool Has(Sections section) => (Sections & section) != 0;

        public byte[] Encode()
        {
            var writer = new ByteWriter(MaxBytes);
            writer.Put((int)Sections | (Alarm ? AlarmBit : 0) | (WantsAnswer ? AnswerBit : 0), 1);
            if (Has(Sections.Clock))
            {
                writer.Put(JournalId, 4);
                writer.PutCount(ClockSeconds, 4);
                writer.Put((ClockEpoch & 127) | (ClockIsSet ? ClockSetBit : 0), 1);
            }

            if (Has(Sections.Content))
            {
                writer.Put(Status.SettingsRefused ? 1 : 0, 1);
                writer.Put(Status.SettingsId, 4);
                writer.Put(Status.ProfileId, 4);
            }

            if (Has(Sections.Progress))
            {
                writer.Put(JournalId, 1);
                writer.Put(ReleasedSequence, 3);
                writer.Put(NextSequence, 3);
                writer.Put(TransferTag, 1);
                writer.Put(PiecesHeld, 1);
            }

            if (Has(Sections.Health))
            {
                writer.Put(Status.BatteryLow ? 1 : 0, 1);
                writer.PutCount(Status.FirmwareRevision, 1);
                writer.PutCount(Status.BatteryMillivolts, 2);
                writer.PutCount(Status.Restarts, 2);
                writer.PutCount(Status.DroppedRecords, 3);
            }

            if (Has(Sections.Lost))
            {
                writer.Put(JournalId, 1);
                writer.Put(LostFirst, 3);
                writer.Put(LostLast, 3);
            }

            if (Has(Sections.Hours))
            {
                CompactHours.Write(writer, Records, ClockSeconds);
            }

            return writer.ToArray();
        }

        private void ReadSections(ByteReader reader)
        {
            if (Has(Sections.Clock))
            {
                JournalId = reader.UInt32();
                ClockSeconds = reader.Unsigned(4);
                int bits = reader.Byte();
                ClockEpoch = bits & 127;
                ClockIsSet = (bits & ClockSetBit) != 0;
            }

            if (Has(Sections.Content))
            {
                Status.SettingsRefused = (reader.Byte() & 1) != 0;
                Status.SettingsId = reader.UInt32();
                Status.ProfileId = reader.UInt32();
            }

            if (Has(Sections.Progress))
            {
                JournalId |= (uint)reader.Byte();
                ReleasedSequence = reader.UInt24();
                NextSequence = reader.UInt24();
                TransferTag = reader.Byte();
                PiecesHeld = reader.Byte();
            }

            if (Has(Sections.Health))
            {
                Status.BatteryLow = (reader.Byte() & 1) != 0;
                Status.FirmwareRevision = reader.Byte();
                Status.BatteryMillivolts = reader.UInt16();
                Status.Restarts = reader.UInt16();
                Status.DroppedRecords = reader.UInt24();
            }

            if (Has(Sections.Lost))
            {
                JournalId |= (uint)reader.Byte();
                LostFirst = reader.UInt24();
                LostLast = reader.UInt24();
            }
        }
    }
}
