using System;

namespace LeakEdge.Protocol
{
    /// <summary>
    /// Reads little-endian integers, and throws <see cref="ProtocolException"/> at the end of its range.
    /// </summary>
    internal sealed class ByteReader
    {
        private readonly byte[] _bytes;
        private readonly int _end;
        private int _position;

        public ByteReader(byte[] bytes, int offset, int count)
        {
            _bytes = bytes;
            _position = offset;
            _end = offset + count;
        }

        public int Remaining => _end - _position;

        public int Byte() => _bytes[Take(1)];

        public int UInt16() => (int)Unsigned(2);

        public int UInt24() => (int)Unsigned(3);

        public uint UInt32() => (uint)Unsigned(4);

        public int Int24() => (int)Signed(3);

        public long Unsigned(int size)
        {
            int start = Take(size);
            long value = 0;
            for (int i = start + size - 1; i >= start; i--)
            {
                value = (value << 8) + _bytes[i];
            }

            return value;
        }

        public long Signed(int size)
        {
            long value = Unsigned(size);
            return size < 8 && value >= 1L << (8 * size - 1) ? value - (1L << (8 * size)) : value;
        }

        /// <summary>Reads what <see cref="ByteWriter.PutVariable"/> wrote, of up to 49 bits.</summary>
        public long Variable()
        {
            long value = 0;
            for (int shift = 0; shift < 49; shift += 7)
            {
                long next = Byte();
                value |= (next & 127) << shift;
                if (next < 128)
                {
                    return value;
                }
            }

            throw new ProtocolException("a number is too long");
        }

        public byte[] Bytes(int count)
        {
            int start = Take(count);
            var copy = new byte[count];
            Array.Copy(_bytes, start, copy, 0, count);
            return copy;
        }

        /// <summary>Takes the next bytes as a reader of their own.</summary>
        public ByteReader Section(int count) => new(_bytes, Take(count), count);

        private int Take(int count)
        {
            if (count > _end - _position)
            {
                throw new ProtocolException("the data ends too soon");
            }

            _position += count;
            return _position - count;
        }
    }
}
