using System;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>One uplink, made from the journal and the state to fit the room that the data rate gives.</summary>
    internal sealed class OutgoingFrame
    {
        /// <summary>
        /// More would lengthen every uplink for little: at this many, an hour goes four to eight times.
        /// </summary>
        private const int RepeatedHours = 8;

        private OutgoingFrame(int port, byte[] payload)
        {
            Port = port;
            Payload = payload;
        }

        public int Port { get; }

        public byte[] Payload { get; }

        public Sections Sections { get; private set; }

        /// <summary>The last record that it completes; 0 if none.</summary>
        public int LastSequence { get; private set; }

        /// <summary>It is the first of the two short uplinks that a record of three or four channels needs.</summary>
        public bool IsFirstHalf { get; private set; }

        public static OutgoingFrame Status(FieldLogger logger, Sections wanted, int roomBytes, bool wantsAnswer)
        {
            // With room, the clock always goes: it names the journal, and lets the gateway check the time.
            Sections sections = roomBytes > ShortUplink.Bytes ? wanted | Sections.Clock : wanted;
            CompactUplink uplink = Describe(logger, CompactUplink.Fitting(sections, roomBytes));
            uplink.WantsAnswer = wantsAnswer;
            return Of(uplink);
        }

        /// <summary>
        /// The newest records that are not acknowledged, or the clock alone if there are none to send.
        /// </summary>
        public static OutgoingFrame Newest(FieldLogger logger, int roomBytes)
        {
            int next = logger.OpenJournal().NextSequence;
            int first = logger.State.ReleasedSequence + 1;
            var records = new HourRecord[0];

            // A run ends at a change of channels or a damaged record, so the last one is looked for.
            int from = next - RepeatedHours > first ? next - RepeatedHours : first;
            while (from < next && CanDate(logger))
            {
                HourRecord[] run = Read(logger, from, RepeatedHours);
                records = run.Length > 0 ? run : records;
                from = run.Length > 0 ? run[run.Length - 1].Sequence + 1 : next;
            }

            if (records.Length == 0)
            {
                return Status(logger, Sections.Clock, roomBytes, wantsAnswer: false);
            }

            if (roomBytes > ShortUplink.Bytes)
            {
                return Fit(logger, records, keepsNewest: true);
            }

            int last = records.Length - 1;
            HourRecord? earlier = last > 0 ? records[last - 1] : null;
            return Short(logger, records[last], earlier, logger.State.LoRaWan.NewestIsHalfSent);
        }

        /// <summary>
        /// Records from <paramref name="first"/> on; or, if the journal has lost that one, the news of it.
        /// </summary>
        public static OutgoingFrame Earlier(FieldLogger logger, int first, int last, int roomBytes)
        {
            HourRecord[] records = Read(logger, first, last - first < 16 ? last - first + 1 : 16);
            int held = records.Length > 0 ? records[0].Sequence : logger.OpenJournal().NextSequence;
            if (held > first)
            {
                CompactUplink news = Describe(logger, Sections.Lost);
                news.LostFirst = first;
                news.LostLast = held - 1;
                OutgoingFrame frame = Of(news);
                frame.LastSequence = held - 1;
                return frame;
            }

            if (roomBytes > ShortUplink.Bytes)
            {
                return Fit(logger, records, keepsNewest: false);
            }

            bool isHalfSent = logger.State.LoRaWan.WantedIsHalfSent;
            bool hasPair = records.Length > 1 && ShortUplink.Of(0, records[1], records[0], false).HasEarlierRecord;
            return hasPair
                ? Short(logger, records[1], records[0], isHalfSent)
                : Short(logger, records[0], null, isHalfSent);
        }

        /// <summary>
        /// A logger that has lost the time holds its records until it has repaired them, unless it will never keep it.
        /// </summary>
        public static bool CanDate(FieldLogger logger) => logger.Clock.IsSet || logger.State.Clock.ChipIsSilent;

        private static OutgoingFrame Of(CompactUplink uplink) =>
            new(CompactUplink.Port, uplink.Encode()) { Sections = uplink.Sections };

        private static HourRecord[] Read(FieldLogger logger, int from, int limit)
        {
            HourRecord[] records = logger.OpenJournal().Read(from, limit);
            int alike = 0;
            for (; alike < records.Length && CompactHours.AreAlike(records[0], records[alike]); alike++)
            {
                logger.State.Clock.Repair(records[alike]);
            }

            return Slice(records, 0, alike);
        }

        private static OutgoingFrame Fit(FieldLogger logger, HourRecord[] records, bool keepsNewest)
        {
            CompactUplink uplink = Describe(logger, Sections.Clock | Sections.Hours);
            for (int count = records.Length; ; count--)
            {
                uplink.Records = Slice(records, keepsNewest ? records.Length - count : 0, count);
                OutgoingFrame frame = Of(uplink);
                if (frame.Payload.Length <= CompactUplink.MaxBytes || count == 1)
                {
                    frame.LastSequence = uplink.Records[count - 1].Sequence;
                    return frame;
                }
            }
        }

        private static OutgoingFrame Short(FieldLogger logger, HourRecord record, HourRecord? earlier, bool isHalfSent)
        {
            bool hasHalves = record.Channels.Length > 2;
            var uplink = ShortUplink.Of(logger.State.JournalId, record, earlier, hasHalves && isHalfSent);
            uplink.Alarm = logger.State.IsInAlarm;
            bool isFirstHalf = hasHalves && !isHalfSent;
            return new OutgoingFrame(uplink.Port, uplink.Encode())
            {
                IsFirstHalf = isFirstHalf,
                LastSequence = isFirstHalf ? 0 : record.Sequence,
            };
        }

        private static CompactUplink Describe(FieldLogger logger, Sections sections)
        {
            LoggerState state = logger.State;
            var uplink = new CompactUplink();

            // Counting what was dropped may release it, so the status comes before the sequence numbers.
            if ((sections & ~(Sections.Clock | Sections.Hours)) != 0)
            {
                uplink.Status = Uploads.StatusOf(logger);
            }

            uplink.Sections = sections;
            uplink.Alarm = state.IsInAlarm;
            uplink.JournalId = state.JournalId;
            uplink.ClockSeconds = logger.Clock.Now;
            uplink.ClockIsSet = logger.Clock.IsSet;
            uplink.ClockEpoch = state.Clock.Epoch;
            uplink.ReleasedSequence = state.ReleasedSequence;
            uplink.NextSequence = state.NextSequence;
            uplink.TransferTag = (int)(state.LoRaWan.TransferId & 0xFF);
            uplink.PiecesHeld = state.LoRaWan.Transfer.Length / Piece.MaxDataBytes;
            return uplink;
        }

        private static HourRecord[] Slice(HourRecord[] records, int first, int count)
        {
            var slice = new HourRecord[count];
            Array.Copy(records, first, slice, 0, count);
            return slice;
        }
    }
}
