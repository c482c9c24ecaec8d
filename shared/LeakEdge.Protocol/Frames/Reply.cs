namespace LeakEdge.Protocol
{
    /// <summary>The gateway's answer to one upload. Nothing else releases a record: an MQTT PUBACK does not.</summary>
    internal sealed class Reply
    {
        public const int MaxSettingsLength = 1024;

        private const int SettingsBit = 1,
            ProfileBit = 2,
            ResendBit = 4;

        private readonly uint _journalId;
        private readonly long _uploadClockSeconds;
        private readonly int _uploadCrc;

        private Reply(uint journalId, long uploadClockSeconds, int uploadCrc)
        {
            _journalId = journalId;
            _uploadClockSeconds = uploadClockSeconds;
            _uploadCrc = uploadCrc;
        }

        /// <summary>The upload's records up to this one are stored durably. 0 acknowledges none.</summary>
        public int AcknowledgedSequence { get; set; }

        /// <summary>Unix seconds, or 0 when the gateway does not trust its own clock.</summary>
        public long TimeSeconds { get; set; }

        /// <summary>Asks for the next call sooner than usual, once. 0 leaves the schedule alone.</summary>
        public int CallAgainMinutes { get; set; }

        /// <summary>Lines of <c>name=value</c>, applied whole or not at all.</summary>
        public string? Settings { get; set; }

        public ExpectedProfile? Profile { get; set; }

        /// <summary>
        /// The gateway lacks records from this one on, though they were released, as after a restore. 0 asks for none.
        /// </summary>
        public int ResendFromSequence { get; set; }

        /// <summary>Starts the reply to an upload that was decoded or encoded.</summary>
        public static Reply To(Upload upload) => new(upload.JournalId, upload.ClockSeconds, upload.FrameCrc);

        /// <summary>
        /// What a logger reports as <see cref="LoggerStatus.SettingsId"/> once it has had these settings.
        /// </summary>
        public static uint SettingsIdOf(string settings) => Crc.ContentId(Ascii.GetBytes(settings));

        /// <exception cref="ProtocolException">The bytes are not a reply that this release can read.</exception>
        public static Reply Decode(byte[] frame)
        {
            ByteReader reader = Frame.Open(frame, Frame.ReplyKind);
            int flags = reader.Byte();
            var reply = new Reply(reader.UInt32(), reader.Unsigned(4), reader.UInt16())
            {
                AcknowledgedSequence = reader.UInt24(),
                TimeSeconds = reader.Unsigned(4),
                CallAgainMinutes = reader.UInt16(),
            };
            if ((flags & SettingsBit) != 0)
            {
                byte[] text = reader.Bytes(reader.UInt16());
                reply.Settings = Ascii.GetString(text, 0, text.Length);
            }

            if ((flags & ProfileBit) != 0)
            {
                reply.Profile = ExpectedProfile.FromBytes(reader.Bytes(reader.UInt16()));
            }

            if ((flags & ResendBit) != 0)
            {
                reply.ResendFromSequence = reader.UInt24();
            }

            // Bytes beyond these belong to a later gateway, which a logger in a pit must still understand.
            return reply;
        }

        /// <summary>False for a stale or repeated reply, whose time and acknowledgement must not be used.</summary>
        public bool Answers(Upload upload) =>
            _journalId == upload.JournalId
            && _uploadClockSeconds == upload.ClockSeconds
            && _uploadCrc == upload.FrameCrc;

        public byte[] Encode()
        {
            ByteWriter writer = Frame.Begin(Frame.ReplyKind, 23);
            int flags = (Settings != null ? SettingsBit : 0) | (Profile != null ? ProfileBit : 0);
            writer.Put(flags | (ResendFromSequence > 0 ? ResendBit : 0), 1);
            writer.Put(_journalId, 4);
            writer.PutCount(_uploadClockSeconds, 4);
            writer.Put(_uploadCrc, 2);
            writer.PutCount(AcknowledgedSequence, 3);
            writer.PutCount(TimeSeconds, 4);
            writer.PutCount(CallAgainMinutes, 2);
            if (Settings != null)
            {
                if (Settings.Length > MaxSettingsLength)
                {
                    throw new ProtocolException(
                        "a reply carries up to " + MaxSettingsLength + " characters of settings"
                    );
                }

                writer.Put(Settings.Length, 2);
                writer.PutBytes(Ascii.GetBytes(Settings));
            }

            if (Profile != null)
            {
                writer.Put(Profile.Bytes.Length, 2);
                writer.PutBytes(Profile.Bytes);
            }

            if (ResendFromSequence > 0)
            {
                writer.PutCount(ResendFromSequence, 3);
            }

            writer.PutCrc16();
            return writer.ToArray();
        }
    }
}
