using System.Collections;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>What the logger remembers of its clock, and of the errors that it has found in it.</summary>
    internal sealed class ClockState
    {
        private const int MaxCorrections = 8;

        private readonly ArrayList _corrections = new();

        /// <summary>The logger's time less the chip's count.</summary>
        public long OffsetSeconds { get; set; }

        /// <summary>When the state was saved; 0 on a new logger.</summary>
        public long SavedSeconds { get; set; }

        /// <summary>When the sleep was to end; 0 if the state was saved in the middle of a wake.</summary>
        public long WakeSeconds { get; set; }

        public bool IsSet { get; set; }

        /// <summary>Whether the chip did not answer, so that time is being reckoned from the sleep timer.</summary>
        public bool ChipIsSilent { get; set; }

        /// <summary>Whether the clock has leapt ahead since it was last set, so that its errors may cancel.</summary>
        public bool LeaptAhead { get; set; }

        /// <summary>
        /// The first record since the clock was last set or broken: from here on, all share one error.
        /// </summary>
        public int RunSequence { get; set; } = 1;

        /// <summary>While the clock is unset, the first record that it stamped so.</summary>
        public int UncheckedSequence { get; set; } = 1;

        /// <summary>
        /// Counts, modulo 128, the times that the clock was set or broken. An error from the gateway names the one that
        /// it holds for.
        /// </summary>
        public int Epoch { get; set; }

        /// <summary>
        /// Notes that the records from <paramref name="first"/> to <paramref name="last"/> are stamped early by some
        /// seconds.
        /// </summary>
        public void AddCorrection(int first, int last, long seconds)
        {
            if (first > last)
            {
                return;
            }

            if (_corrections.Count == MaxCorrections)
            {
                _corrections.RemoveAt(0);
            }

            _corrections.Add(new Correction(first, last, seconds));
        }

        /// <summary>Brings a record from the journal up to date with what is now known of its time.</summary>
        public void Repair(HourRecord record)
        {
            if (record.Sequence >= RunSequence)
            {
                record.Marks |= RecordMarks.CurrentClock;
            }

            for (int i = 0; i < _corrections.Count; i++)
            {
                var correction = (Correction)_corrections[i]!;
                if (record.Sequence >= correction.First && record.Sequence <= correction.Last)
                {
                    record.StartSeconds += correction.Seconds;
                    record.Marks = (record.Marks & ~RecordMarks.ClockUnset) | RecordMarks.TimeRepaired;
                }
            }
        }

        public void Read(ByteReader reader)
        {
            int flags = reader.Byte();
            IsSet = (flags & 1) != 0;
            ChipIsSilent = (flags & 2) != 0;
            LeaptAhead = (flags & 4) != 0;
            OffsetSeconds = reader.Signed(5);
            SavedSeconds = reader.Unsigned(4);
            WakeSeconds = reader.Unsigned(4);
            RunSequence = reader.UInt24();
            UncheckedSequence = reader.UInt24();
            for (int count = reader.Byte(); count > 0; count--)
            {
                AddCorrection(reader.UInt24(), reader.UInt24(), reader.Signed(5));
            }
        }

        public void Write(ByteWriter writer)
        {
            writer.Put((IsSet ? 1 : 0) | (ChipIsSilent ? 2 : 0) | (LeaptAhead ? 4 : 0), 1);
            writer.Put(OffsetSeconds, 5);
            writer.PutCount(SavedSeconds, 4);
            writer.PutCount(WakeSeconds, 4);
            writer.Put(RunSequence, 3);
            writer.Put(UncheckedSequence, 3);
            writer.Put(_corrections.Count, 1);
            for (int i = 0; i < _corrections.Count; i++)
            {
                var correction = (Correction)_corrections[i]!;
                writer.Put(correction.First, 3);
                writer.Put(correction.Last, 3);
                writer.Put(correction.Seconds, 5);
            }
        }

        private sealed class Correction
        {
            public Correction(int first, int last, long seconds)
            {
                First = first;
                Last = last;
                Seconds = seconds;
            }

            public int First { get; }

            public int Last { get; }

            public long Seconds { get; }
        }
    }
}
