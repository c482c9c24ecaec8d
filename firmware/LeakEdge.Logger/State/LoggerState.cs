using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>All that one wake hands to the next, since deep sleep clears the memory and restarts Main.</summary>
    internal sealed class LoggerState
    {
        public const int MaxFailureLength = 60;

        /// <summary>
        /// Of what follows the channels. The first release stored nothing there, and does not read it.
        /// </summary>
        private const int ExtensionVersion = 1;

        private LoRaWanState? _loRaWan;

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

        /// <summary>
        /// The number that the open hour will get. If the journal is past it, that hour is already stored.
        /// </summary>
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

        /// <summary>This wake follows a short sleep whose only purpose was to start Wi-Fi.</summary>
        public bool RestartedForWifi { get; set; }

        /// <summary>Console wakes in a row in which no command came, as when water bridges the socket.</summary>
        public int IdleVisits { get; set; }

        /// <summary>A bit for each channel that failed the last <c>commission</c>.</summary>
        public int FailedChannels { get; set; }

        public LoRaWanState LoRaWan => _loRaWan ??= new LoRaWanState();

        public bool IsInAlarm
        {
            get
            {
                bool isRaised = false;
                foreach (ChannelState channel in Channels)
                {
                    isRaised |= channel.Alarm.IsRaised;
                }

                return isRaised;
            }
        }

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

            if (reader.Remaining > 0)
            {
                state.ReadExtension(reader);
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

            WriteExtension(writer);
            return writer.ToArray();
        }

        /// <summary>Moves every remembered time with the clock.</summary>
        public void Shift(long seconds)
        {
            Calls.Shift(seconds);
            _loRaWan?.Shift(seconds);
            foreach (ChannelState channel in Channels)
            {
                channel.Totaliser.Shift(seconds);
                channel.Pulses?.Shift(seconds);
            }
        }

        /// <summary>
        /// After new keys, the modem is set up and joins afresh. The airtime that was spent still counts.
        /// </summary>
        public void ForgetNetwork()
        {
            if (_loRaWan != null)
            {
                _loRaWan.IsSetUp = _loRaWan.IsJoining = false;
                _loRaWan.HoldSeconds = _loRaWan.Failures = 0;
                _loRaWan.MarginDb = -1;
            }
        }

        public void NoteFailure(string cause)
        {
            FailedWakes++;
            LastFailure = cause.Length > MaxFailureLength ? cause.Substring(0, MaxFailureLength) : cause;
        }

        private void ReadExtension(ByteReader reader)
        {
            if (reader.Byte() > ExtensionVersion)
            {
                throw new ProtocolException("the state is from newer firmware: install newer firmware");
            }

            int flags = reader.Byte();
            RestartedForWifi = (flags & 1) != 0;
            Clock.Epoch = reader.Byte();
            IdleVisits = reader.Byte();
            FailedChannels = reader.Byte();
            if ((flags & 2) != 0)
            {
                LoRaWan.Read(reader);
            }

            for (int i = 0; i < Channels.Length; i++)
            {
                if ((flags & (16 << i)) != 0)
                {
                    (Channels[i].Pulses = new PulseTotal()).Read(reader);
                }
            }
        }

        private void WriteExtension(ByteWriter writer)
        {
            int flags = (RestartedForWifi ? 1 : 0) | (_loRaWan != null ? 2 : 0);
            for (int i = 0; i < Channels.Length; i++)
            {
                flags |= Channels[i].Pulses != null ? 16 << i : 0;
            }

            writer.Put(ExtensionVersion, 1);
            writer.Put(flags, 1);
            writer.Put(Clock.Epoch, 1);
            writer.PutCount(IdleVisits, 1);
            writer.Put(FailedChannels, 1);
            _loRaWan?.Write(writer);
            foreach (ChannelState channel in Channels)
            {
                channel.Pulses?.Write(writer);
            }
        }
    }
}
