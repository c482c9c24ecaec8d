using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>Where the exchange over LoRaWAN stands. Only a logger that uses it has one.</summary>
    internal sealed class LoRaWanState
    {
        /// <summary>
        /// EU868 allows 36 s of sending in any hour. The logger may be 12 s ahead, and earns 22 s an hour,
        /// which leaves 2 s for what the modem sends by itself.
        /// </summary>
        private const int BurstMilliseconds = 12_000,
            MillisecondsPerHour = 22_000;

        private long _airtimeSeconds;
        private int _airtimeMilliseconds;

        /// <summary>The modem has this logger's keys.</summary>
        public bool IsSetUp { get; set; }

        /// <summary>A join was begun, and its outcome has not been asked for.</summary>
        public bool IsJoining { get; set; }

        /// <summary>An uplink has gone since the modem was asked for a downlink.</summary>
        public bool MayHaveDownlink { get; set; }

        public bool WasInAlarm { get; set; }

        /// <summary>
        /// In the short form, channels 1 and 2 of the newest or of the first wanted record have gone.
        /// </summary>
        public bool NewestIsHalfSent { get; set; }

        public bool WantedIsHalfSent { get; set; }

        /// <summary>Joins, and attempts to use the modem, that have failed in a row.</summary>
        public int Failures { get; set; }

        /// <summary>After failures, the modem is left alone until this time.</summary>
        public long HoldSeconds { get; set; }

        /// <summary>When the network last showed that it knows this session.</summary>
        public long HeardSeconds { get; set; }

        public long StatusSeconds { get; set; }

        public Sections SectionsDue { get; set; } = Sections.Status;

        /// <summary>How many more wakes are to send the newest hours.</summary>
        public int Repeats { get; set; }

        /// <summary>Uplinks out of turn that have asked for the time since the clock was lost.</summary>
        public int TimeRequests { get; set; }

        /// <summary>Bit n of <see cref="Wanted"/> stands for this record plus n.</summary>
        public int WantedFrom { get; set; }

        /// <summary>The records that the gateway has asked for, and that have not gone yet.</summary>
        public long Wanted { get; set; }

        /// <summary>They all go twice, since a second uplink costs less than a second request.</summary>
        public long WantedAgain { get; set; }

        public uint TransferId { get; set; }

        /// <summary>The pieces that have come so far, from the first.</summary>
        public byte[] Transfer { get; set; } = new byte[0];

        /// <summary>Of the last uplink.</summary>
        public int SpreadingFactor { get; set; }

        /// <summary>Of the last link check; −1 if it was not answered.</summary>
        public int MarginDb { get; set; } = -1;

        /// <summary>The spreading factor at which that margin was measured.</summary>
        public int MarginFactor { get; set; }

        /// <summary>Books some airtime, unless the duty cycle does not allow it yet.</summary>
        public bool TrySpend(long now, int milliseconds)
        {
            long earned = now > _airtimeSeconds ? (now - _airtimeSeconds) * MillisecondsPerHour / 3600 : 0;
            long ahead = (earned < _airtimeMilliseconds ? _airtimeMilliseconds - earned : 0) + milliseconds;
            if (ahead > BurstMilliseconds && now >= _airtimeSeconds)
            {
                return false;
            }

            _airtimeSeconds = now;
            _airtimeMilliseconds = ahead > BurstMilliseconds ? _airtimeMilliseconds : (int)ahead;
            return ahead <= BurstMilliseconds;
        }

        public void Shift(long seconds)
        {
            HoldSeconds += HoldSeconds == 0 ? 0 : seconds;
            HeardSeconds += HeardSeconds == 0 ? 0 : seconds;
            _airtimeSeconds += _airtimeSeconds == 0 ? 0 : seconds;
            StatusSeconds += StatusSeconds == 0 ? 0 : seconds;
        }

        public void Read(ByteReader reader)
        {
            int flags = reader.Byte();
            IsSetUp = (flags & 1) != 0;
            IsJoining = (flags & 2) != 0;
            MayHaveDownlink = (flags & 4) != 0;
            WasInAlarm = (flags & 8) != 0;
            NewestIsHalfSent = (flags & 16) != 0;
            WantedIsHalfSent = (flags & 32) != 0;
            Failures = reader.Byte();
            HoldSeconds = reader.Unsigned(4);
            HeardSeconds = reader.Unsigned(4);
            StatusSeconds = reader.Unsigned(4);
            _airtimeSeconds = reader.Unsigned(4);
            _airtimeMilliseconds = reader.UInt16();
            SectionsDue = (Sections)reader.Byte();
            Repeats = reader.Byte();
            TimeRequests = reader.Byte();
            WantedFrom = reader.UInt24();
            Wanted = reader.Variable();
            WantedAgain = reader.Variable();
            SpreadingFactor = reader.Byte();
            MarginDb = reader.Byte() - 1;
            MarginFactor = reader.Byte();
            TransferId = reader.UInt32();
            Transfer = reader.Bytes(reader.UInt16());
        }

        public void Write(ByteWriter writer)
        {
            int flags = (IsSetUp ? 1 : 0) | (IsJoining ? 2 : 0) | (MayHaveDownlink ? 4 : 0) | (WasInAlarm ? 8 : 0);
            writer.Put(flags | (NewestIsHalfSent ? 16 : 0) | (WantedIsHalfSent ? 32 : 0), 1);
            writer.PutCount(Failures, 1);
            writer.PutCount(HoldSeconds, 4);
            writer.PutCount(HeardSeconds, 4);
            writer.PutCount(StatusSeconds, 4);
            writer.PutCount(_airtimeSeconds, 4);
            writer.PutCount(_airtimeMilliseconds, 2);
            writer.Put((int)SectionsDue, 1);
            writer.PutCount(Repeats, 1);
            writer.PutCount(TimeRequests, 1);
            writer.Put(WantedFrom, 3);
            writer.PutVariable(Wanted);
            writer.PutVariable(WantedAgain);
            writer.Put(SpreadingFactor, 1);
            writer.Put(MarginDb + 1, 1);
            writer.Put(MarginFactor, 1);
            writer.Put(TransferId, 4);
            writer.Put(Transfer.Length, 2);
            writer.PutBytes(Transfer);
        }
    }
}
