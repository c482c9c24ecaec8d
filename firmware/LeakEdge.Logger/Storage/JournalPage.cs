using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// A journal page's header: u8 version, u8 channels, u32 journal id, u32 generation, u24 first sequence, CRC-32.
    /// Slots of one size follow it, each u24 sequence, the record as in an upload, CRC-32.
    /// </summary>
    internal sealed class JournalPage
    {
        private const int HeaderSize = 17;

        public JournalPage(uint journalId, int generation, int firstSequence, int channelCount)
        {
            JournalId = journalId;
            Generation = generation;
            FirstSequence = firstSequence;
            ChannelCount = channelCount;
        }

        public uint JournalId { get; }

        /// <summary>Counts the pages ever begun, from 0, and so gives this one's place in the ring.</summary>
        public int Generation { get; }

        public int FirstSequence { get; }

        public int ChannelCount { get; }

        public int SlotCount => (FlashLayout.PageSize - HeaderSize) / SlotSize;

        private int SlotSize => HourRecord.SizeFor(ChannelCount) + 7;

        private int Page => PageOf(Generation);

        /// <summary>
        /// The header at this generation's place in the ring, whichever lap it is from; null if there is none.
        /// </summary>
        public static JournalPage? Read(IFlash flash, int generation)
        {
            byte[] header = flash.Read(PageOf(generation), 0, HeaderSize);
            if (!FlashLayout.HasCrc(header, 0, HeaderSize))
            {
                return null;
            }

            FlashLayout.CheckVersion(header[0]);
            var reader = new ByteReader(header, 2, HeaderSize - 2);
            return new JournalPage(reader.UInt32(), (int)reader.UInt32(), reader.UInt24(), header[1]);
        }

        public bool TryBegin(IFlash flash)
        {
            var writer = new ByteWriter(HeaderSize);
            writer.Put(FlashLayout.Version, 1);
            writer.Put(ChannelCount, 1);
            writer.Put(JournalId, 4);
            writer.Put(Generation, 4);
            writer.Put(FirstSequence, 3);
            writer.PutCrc32();
            flash.Erase(Page);
            return FlashLayout.TryWrite(flash, Page, 0, writer.ToArray());
        }

        public bool TryWrite(IFlash flash, int slot, HourRecord record)
        {
            var writer = new ByteWriter(SlotSize);
            writer.Put(record.Sequence, 3);
            record.Write(writer);
            writer.PutCrc32();
            return FlashLayout.TryWrite(flash, Page, HeaderSize + slot * SlotSize, writer.ToArray());
        }

        /// <summary>Looks only at the sequence number; <see cref="TryWrite"/> checks the rest.</summary>
        public bool IsUnused(IFlash flash, int slot) =>
            FlashLayout.IsBlank(flash.Read(Page, HeaderSize + slot * SlotSize, 3), 0, 3);

        /// <summary>Null for a slot that is blank, torn or decayed.</summary>
        public HourRecord? ReadRecord(IFlash flash, int slot)
        {
            byte[] bytes = flash.Read(Page, HeaderSize + slot * SlotSize, SlotSize);
            if (!FlashLayout.HasCrc(bytes, 0, bytes.Length))
            {
                return null;
            }

            var reader = new ByteReader(bytes, 0, bytes.Length);
            return HourRecord.Read(reader, reader.UInt24(), ChannelCount);
        }

        private static int PageOf(int generation) => FlashLayout.JournalPage + generation % FlashLayout.JournalPages;
    }
}
