using System;
using System.IO;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// The hourly records, appended round a ring of pages. A torn slot is stepped over and costs only itself.
    /// When the ring is full, the oldest page is erased.
    /// </summary>
    internal sealed class Journal
    {
        private const int Pages = FlashLayout.JournalPages;

        // A few worn pages are stepped over; trying them all would erase the whole journal.
        private const int MaxPageTries = 3;

        private readonly IFlash _flash;
        private JournalPage? _head;
        private int _freeSlot;

        /// <param name="id">Pages of any other journal count as free.</param>
        /// <param name="generationHint">Where the newest page last was. It spares reading every header.</param>
        /// <param name="nextSequence">The least number not yet used, even if its predecessors have decayed.</param>
        public Journal(IFlash flash, uint id, int generationHint, int nextSequence)
        {
            _flash = flash;
            Id = id;
            NextSequence = nextSequence;
            _head = PageAt(generationHint);
            for (int step = 1; step <= MaxPageTries && _head != null; step++)
            {
                _head = PageAt(generationHint + step) == null ? _head : null;
            }

            _head ??= FindNewest(flash, id);
            if (_head != null)
            {
                FindEnd(_head);
            }
        }

        public uint Id { get; }

        public int NextSequence { get; private set; }

        public int Generation => _head == null ? 0 : _head.Generation;

        /// <summary>The hours that are kept at the least, just after the oldest page is erased.</summary>
        public static int Capacity(int channelCount) => (Pages - 1) * new JournalPage(0, 0, 0, channelCount).SlotCount;

        /// <param name="id">0 for any journal.</param>
        public static JournalPage? FindNewest(IFlash flash, uint id)
        {
            JournalPage? newest = null;
            for (int place = 0; place < Pages; place++)
            {
                JournalPage? page = JournalPage.Read(flash, place);
                bool isWanted = page != null && (id == 0 || page.JournalId == id);
                if (isWanted && (newest == null || page!.Generation > newest.Generation))
                {
                    newest = page;
                }
            }

            return newest;
        }

        /// <summary>Gives the record its sequence number and stores it.</summary>
        /// <exception cref="IOException">The flash is worn out.</exception>
        public void Append(HourRecord record)
        {
            record.Sequence = NextSequence;
            for (int pagesBegun = 0; pagesBegun < 2; pagesBegun++)
            {
                if (TryAppend(record))
                {
                    return;
                }

                BeginPage(record.Channels.Length);
            }

            if (!TryAppend(record))
            {
                throw new IOException("the flash does not keep what is written");
            }
        }

        /// <summary>
        /// Up to <paramref name="limit"/> consecutive records, from the first readable one at or after
        /// <paramref name="from"/>.
        /// </summary>
        public HourRecord[] Read(int from, int limit)
        {
            var found = new HourRecord[limit];
            int count = from < NextSequence ? ReadRun(from, found) : 0;
            var records = new HourRecord[count];
            Array.Copy(found, records, count);
            return records;
        }

        private static bool Follows(HourRecord record, HourRecord before) =>
            record.Sequence == before.Sequence + 1 && record.Channels.Length == before.Channels.Length;

        /// <summary>
        /// Fills the array until it is full or the run of records breaks, and returns how many it holds.
        /// </summary>
        private int ReadRun(int from, HourRecord[] found)
        {
            int count = 0;
            for (int generation = GenerationHolding(from); generation <= Generation; generation++)
            {
                JournalPage? page = PageAt(generation);
                if (page == null)
                {
                    continue;
                }

                // Torn slots only ever push a record further on.
                int firstSlot = from < page.FirstSequence ? 0 : from - page.FirstSequence;
                int slots = generation == Generation ? _freeSlot : page.SlotCount;
                for (int slot = firstSlot; slot < slots; slot++)
                {
                    HourRecord? record = page.ReadRecord(_flash, slot);
                    if (record == null || record.Sequence < from + count)
                    {
                        continue;
                    }

                    if (count > 0 && !Follows(record, found[count - 1]))
                    {
                        return count;
                    }

                    found[count++] = record;
                    if (count == found.Length)
                    {
                        return count;
                    }
                }
            }

            return count;
        }

        private bool TryAppend(HourRecord record)
        {
            while (_head != null && _head.ChannelCount == record.Channels.Length && _freeSlot < _head.SlotCount)
            {
                if (_head.TryWrite(_flash, _freeSlot++, record))
                {
                    NextSequence++;
                    return true;
                }
            }

            return false;
        }

        private void BeginPage(int channelCount)
        {
            for (int step = 1; step <= MaxPageTries; step++)
            {
                int generation = (_head == null ? -1 : _head.Generation) + step;
                var page = new JournalPage(Id, generation, NextSequence, channelCount);
                if (page.TryBegin(_flash))
                {
                    _head = page;
                    _freeSlot = 0;
                    return;
                }
            }

            throw new IOException("the flash does not keep what is written");
        }

        private JournalPage? PageAt(int generation)
        {
            JournalPage? page = JournalPage.Read(_flash, generation);
            return page != null && page.JournalId == Id && page.Generation == generation ? page : null;
        }

        /// <summary>The newest page that begins at or before a sequence number, or else the oldest page.</summary>
        private int GenerationHolding(int sequence)
        {
            int generation = Generation;
            for (; generation > 0 && generation > Generation - Pages + 1; generation--)
            {
                JournalPage? page = PageAt(generation);
                if (page != null && page.FirstSequence <= sequence)
                {
                    break;
                }
            }

            return generation;
        }

        private void FindEnd(JournalPage head)
        {
            // From the back, because a worn slot in the middle may have stayed blank.
            _freeSlot = head.SlotCount;
            while (_freeSlot > 0 && head.IsUnused(_flash, _freeSlot - 1))
            {
                _freeSlot--;
            }

            HourRecord? last = null;
            for (int slot = _freeSlot - 1; slot >= 0 && last == null; slot--)
            {
                last = head.ReadRecord(_flash, slot);
            }

            int next = last == null ? head.FirstSequence : last.Sequence + 1;
            NextSequence = next > NextSequence ? next : NextSequence;
        }
    }
}
