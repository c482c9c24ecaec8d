using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>All that one wake hands to the next, since deep sleep clears the memory and restarts Main.</summary>
    internal sealed class LoggerState
    {
        public const int MaxFailureLength = 60;

        public LoggerState(uint journalId)
        {
            JournalId = journalId;
            for (int i = 0; i < Channels.Length; i++)
            {
                Channels[i] = new ChannelState();
            }
        }

        public uint JournalId { get; }

        public int JournalGeneration { get; set; }

        /// <summary>The number that the open hour will get. If the journal is past it, that hour is already stored.</summary>
        public int NextSequence { get; set; } = 1;

        /// <summary>Records up to this one are acknowledged, or counted as dropped.</summary>
        public int ReleasedSequence { get; set; }

        public int DroppedRecords { get; set; }

        /// <summary>The start of the part-built hour, or 0 if there is none.</summary>
        public long OpenHourSeconds { get; set; }

        public RecordMarks OpenHourMarks { get; set; }

        public long LastSampleSeconds { get; set; }

        public int BatteryMillivolts { get; set; }

        public bool Shipping { get; set; }

        public int Restarts { get; set; }

        public int FailedWakes { get; set; }

        public string LastFailure { get; set; } = "";

        public uint RemoteSettingsId { get; set; }

        public bool RemoteSettingsRefused { get; set; }

        public int WrongPins { get; set; }

        public ClockState Clock { get; } = new();

        public CallSchedule Calls { get; } = new();

        public ChannelState[] Channels { get; } = new ChannelState[Frame.MaxChannels];

        public static LoggerState FromBytes(byte[] bytes)
        {
            var reader = new ByteReader(bytes, 0, bytes.Length);
            int flags = reader.Byte();
            var state = new LoggerState(reader.UInt32())
            {
                Shipping = (flags & 1) != 0,
                RemoteSettingsRefused = (flags & 2) != 0,
                JournalGeneration = reader.UInt24(),
                NextSequence = reader.UInt24(),
                ReleasedSequence = reader.UInt24(),
                DroppedRecords = reader.UInt24(),
                OpenHourSeconds = reader.Unsigned(4),
                OpenHourMarks = (RecordMarks)reader.Byte(),
                LastSampleSeconds = reader.Unsigned(4),
                BatteryMillivolts = reader.UInt16(),
                Restarts = reader.UInt16(),
                FailedWakes = reader.UInt16(),
                RemoteSettingsId = reader.UInt32(),
                WrongPins = reader.Byte(),
            };
            byte[] failure = reader.Bytes(reader.Byte());
            state.LastFailure = Ascii.GetString(failure, 0, failure.Length);
            state.Clock.Read(reader);
            state.Calls.Read(reader);
            for (int i = 0, count = reader.Byte(); i < count; i++)
            {
                state.Channels[i].Read(reader);
            }

            return state;
        }

        /// <param name="channelCount">The channels beyond these are off, and have nothing to keep.</param>
        public byte[] ToBytes(int channelCount)
        {
            var writer = new ByteWriter(200);
            writer.Put((Shipping ? 1 : 0) | (RemoteSettingsRefused ? 2 : 0), 1);
            writer.Put(JournalId, 4);
            writer.Put(JournalGeneration, 3);
            writer.Put(NextSequence, 3);
            writer.Put(ReleasedSequence, 3);
            writer.PutCount(DroppedRecords, 3);
            writer.PutCount(OpenHourSeconds, 4);
            writer.Put((int)OpenHourMarks, 1);
            writer.PutCount(LastSampleSeconds, 4);
            writer.PutCount(BatteryMillivolts, 2);
            writer.PutCount(Restarts, 2);
            writer.PutCount(FailedWakes, 2);
            writer.Put(RemoteSettingsId, 4);
            writer.PutCount(WrongPins, 1);
            writer.Put(LastFailure.Length, 1);
            writer.PutBytes(Ascii.GetBytes(LastFailure));
            Clock.Write(writer);
            Calls.Write(writer);
            writer.Put(channelCount, 1);
            for (int i = 0; i < channelCount; i++)
            {
                Channels[i].Write(writer);
            }

            return writer.ToArray();
        }

        public void NoteFailure(string cause)
        {
            FailedWakes++;
            LastFailure = cause.Length > MaxFailureLength ? cause.Substring(0, MaxFailureLength) : cause;
        }
    }
}
