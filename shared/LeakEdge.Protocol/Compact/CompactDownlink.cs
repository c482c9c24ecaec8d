namespace LeakEdge.Protocol
{
    /// <summary>One numbered piece of settings or of a profile.</summary>
    internal sealed class Piece
    {
        public const int MaxDataBytes = 32,
            MaxCount = Reply.MaxSettingsLength / MaxDataBytes;

        public bool IsProfile { get; set; }

        /// <summary>From 0.</summary>
        public int Index { get; set; }

        public int Count { get; set; }

        /// <summary>The <see cref="Crc.ContentId"/> of all the pieces together.</summary>
        public uint Id { get; set; }

        public byte[] Data { get; set; } = new byte[0];

        public static Piece Of(byte[] whole, bool isProfile, int index)
        {
            int start = index * MaxDataBytes;
            int size = whole.Length - start < MaxDataBytes ? whole.Length - start : MaxDataBytes;
            return new Piece
            {
                IsProfile = isProfile,
                Index = index,
                Count = CountFor(whole.Length),
                Id = Crc.ContentId(whole),
                Data = new ByteReader(whole, start, size).Bytes(size),
            };
        }

        public static int CountFor(int bytes) => (bytes + MaxDataBytes - 1) / MaxDataBytes;
    }

    /// <summary>
    /// What a gateway sends over LoRaWAN. It answers no one uplink: it may arrive hours late, twice or never, and all
    /// that it says is still true then.
    /// </summary>
    internal sealed class CompactDownlink
    {
        public const int Port = 10;

        /// <summary>How many records after the acknowledged one can be asked for at once.</summary>
        public const int MaxMissing = 48;

        private const int MissingBit = 1,
            ClockBit = 2,
            PieceBit = 4,
            StatusBit = 8;

        /// <summary>The journal id's lowest 16 bits.</summary>
        public int JournalTag { get; set; }

        /// <summary>Every record up to this one is stored durably, or was reported lost.</summary>
        public int AcknowledgedSequence { get; set; }

        /// <summary>Bit n asks for record <see cref="AcknowledgedSequence"/> + 1 + n.</summary>
        public long Missing { get; set; }

        public bool HasClockError { get; set; }

        /// <summary>The <see cref="CompactUplink.ClockEpoch"/> of the uplink at which the error was measured.</summary>
        public int ClockEpoch { get; set; }

        /// <summary>The true time less the logger's.</summary>
        public long ClockErrorSeconds { get; set; }

        public Piece? Piece { get; set; }

        public bool AsksForStatus { get; set; }

        /// <exception cref="ProtocolException">The bytes are no such downlink.</exception>
        public static CompactDownlink Decode(byte[] bytes)
        {
            var reader = new ByteReader(bytes, 0, bytes.Length);
            int flags = reader.Byte();
            var downlink = new CompactDownlink
            {
                AsksForStatus = (flags & StatusBit) != 0,
                HasClockError = (flags & ClockBit) != 0,
                JournalTag = reader.UInt16(),
                AcknowledgedSequence = reader.UInt24(),
                Missing = (flags & MissingBit) != 0 ? reader.Variable() & ((1L << MaxMissing) - 1) : 0,
            };
            if (downlink.HasClockError)
            {
                downlink.ClockEpoch = reader.Byte();
                downlink.ClockErrorSeconds = reader.Signed(5);
            }

            if ((flags & PieceBit) != 0)
            {
                int kindAndCount = reader.Byte();
                downlink.Piece = new Piece
                {
                    IsProfile = kindAndCount >= 128,
                    Count = kindAndCount & 127,
                    Index = reader.Byte(),
                    Id = reader.UInt32(),
                    Data = reader.Bytes(reader.Remaining),
                };
            }

            return downlink;
        }

        public byte[] Encode()
        {
            var writer = new ByteWriter(CompactUplink.MaxBytes);
            int flags = (Missing != 0 ? MissingBit : 0) | (HasClockError ? ClockBit : 0);
            writer.Put(flags | (Piece != null ? PieceBit : 0) | (AsksForStatus ? StatusBit : 0), 1);
            writer.Put(JournalTag, 2);
            writer.Put(AcknowledgedSequence, 3);
            if (Missing != 0)
            {
                writer.PutVariable(Missing);
            }

            if (HasClockError)
            {
                writer.Put(ClockEpoch, 1);
                writer.Put(ClockErrorSeconds, 5);
            }

            if (Piece != null)
            {
                writer.Put(Piece.Count | (Piece.IsProfile ? 128 : 0), 1);
                writer.Put(Piece.Index, 1);
                writer.Put(Piece.Id, 4);
                writer.PutBytes(Piece.Data);
            }

            return writer.ToArray();
        }
    }
}
