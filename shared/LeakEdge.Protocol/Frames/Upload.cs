namespace LeakEdge.Protocol
{
    /// <summary>
    /// The frame that a logger sends: its clock, perhaps its status, and a run of consecutive records.
    /// </summary>
    internal sealed class Upload
    {
        public const int MaxRecords = 24;
        public const int MaxSequence = 0xFFFFFF;

        private const int EmptyFrameBytes = 16;

        private const int ClockSetBit = 1,
            AlarmBit = 2,
            MoreBit = 4,
            StatusBit = 8;

        /// <summary>
        /// Drawn at random when the flash is first used, so a wiped or replaced logger starts a new series.
        /// </summary>
        public uint JournalId { get; set; }

        /// <summary>Counts uploads, modulo 256, so that a resent one differs from the first.</summary>
        public int Exchange { get; set; }

        /// <summary>Unix seconds by the logger's clock as it sent this.</summary>
        public long ClockSeconds { get; set; }

        /// <summary>Whether that clock was set, and has not stopped or jumped since.</summary>
        public bool ClockIsSet { get; set; }

        /// <summary>Whether any channel is in alarm.</summary>
        public bool Alarm { get; set; }

        /// <summary>Whether more records wait behind these.</summary>
        public bool More { get; set; }

        public LoggerStatus? Status { get; set; }

        /// <summary>Consecutive in sequence and alike in channel count; there may be none.</summary>
        public HourRecord[] Records { get; set; } = new HourRecord[0];

        /// <summary>The CRC of the frame as last encoded or decoded, which the reply repeats.</summary>
        public int FrameCrc { get; private set; }

        /// <summary>The last record's sequence number, or 0 if there is none.</summary>
        public int LastSequence => Records.Length == 0 ? 0 : Records[Records.Length - 1].Sequence;

        /// <exception cref="ProtocolException">The bytes are not an upload that this release can read.</exception>
        public static Upload Decode(byte[] frame)
        {
            ByteReader reader = Frame.Open(frame, Frame.UploadKind);
            int flags = reader.Byte();
            var upload = new Upload
            {
                ClockIsSet = (flags & ClockSetBit) != 0,
                Alarm = (flags & AlarmBit) != 0,
                More = (flags & MoreBit) != 0,
                Exchange = reader.Byte(),
                JournalId = reader.UInt32(),
                FrameCrc = Frame.CrcOf(frame),
            };
            int firstSequence = reader.UInt24();
            upload.ClockSeconds = reader.Unsigned(4);
            if ((flags & StatusBit) != 0)
            {
                upload.Status = LoggerStatus.Read(reader.Section(reader.Byte()));
            }

            int channelCount = ((flags >> 4) & 3) + 1;
            int size = HourRecord.SizeFor(channelCount);
            int count = reader.Remaining / size;
            if (reader.Remaining != count * size || count > MaxRecords)
            {
                throw new ProtocolException("an upload holds 0 to " + MaxRecords + " whole records");
            }

            if (count > 0 && (firstSequence == 0 || firstSequence + count - 1 > MaxSequence))
            {
                throw new ProtocolException("sequence numbers run from 1 to " + MaxSequence);
            }

            upload.Records = new HourRecord[count];
            for (int i = 0; i < count; i++)
            {
                upload.Records[i] = HourRecord.Read(reader, firstSequence + i, channelCount);
            }

            return upload;
        }

        public byte[] Encode()
        {
            int channelCount = Records.Length == 0 ? 1 : Records[0].Channels.Length;
            if (Records.Length > MaxRecords || channelCount < 1 || channelCount > Frame.MaxChannels)
            {
                throw new ProtocolException(
                    "an upload holds up to " + MaxRecords + " records of 1 to " + Frame.MaxChannels + " channels"
                );
            }

            byte[]? status = Status?.ToBytes();
            int statusBytes = status == null ? 0 : status.Length + 1;
            int recordBytes = Records.Length * HourRecord.SizeFor(channelCount);
            ByteWriter writer = Frame.Begin(Frame.UploadKind, EmptyFrameBytes + statusBytes + recordBytes);
            int flags = (channelCount - 1) << 4;
            flags |= ClockIsSet ? ClockSetBit : 0;
            flags |= Alarm ? AlarmBit : 0;
            flags |= More ? MoreBit : 0;
            flags |= status != null ? StatusBit : 0;
            writer.Put(flags, 1);
            writer.Put(Exchange, 1);
            writer.Put(JournalId, 4);
            writer.Put(Records.Length == 0 ? 0 : Records[0].Sequence, 3);
            writer.PutCount(ClockSeconds, 4);
            if (status != null)
            {
                writer.Put(status.Length, 1);
                writer.PutBytes(status);
            }

            for (int i = 0; i < Records.Length; i++)
            {
                if (Records[i].Sequence != Records[0].Sequence + i || Records[i].Channels.Length != channelCount)
                {
                    throw new ProtocolException("an upload's records must be consecutive and have the same channels");
                }

                Records[i].Write(writer);
            }

            writer.PutCrc16();
            byte[] frame = writer.ToArray();
            FrameCrc = Frame.CrcOf(frame);
            return frame;
        }
    }
}
