using System;

namespace LeakEdge.Protocol
{
    /// <summary>Writes little-endian integers into a buffer that grows as needed.</summary>
    internal sealed class ByteWriter
    {
        private byte[] _bytes;
        private int _length;

        public ByteWriter(int capacity)
        {
            _bytes = new byte[capacity];
        }

        /// <summary>Writes the lowest <paramref name="size"/> bytes of a value, signed or not.</summary>
        public void Put(long value, int size)
        {
            Reserve(size);
            for (int i = 0; i < size; i++, value >>= 8)
            {
                _bytes[_length++] = (byte)(value & 0xFF);
            }
        }

        /// <summary>Writes a count, which stops at the largest value that fits.</summary>
        public void PutCount(long count, int size)
        {
            long largest = (1L << (8 * size)) - 1;
            Put(FixedPoint.Clamp(count, 0, largest), size);
        }

        /// <summary>
        /// Writes a number that is not negative, seven bits to a byte, with the top bit set in all but the last.
        /// </summary>
        public void PutVariable(long value)
        {
            for (; value > 127; value >>= 7)
            {
                Put((value & 127) | 128, 1);
            }

            Put(value, 1);
        }

        public void PutBytes(byte[] bytes)
        {
            Reserve(bytes.Length);
            Array.Copy(bytes, 0, _bytes, _length, bytes.Length);
            _length += bytes.Length;
        }

        public void PutCrc16() => Put(Crc.Compute16(_bytes, 0, _length), 2);

        public void PutCrc32() => Put(Crc.Compute32(_bytes, 0, _length), 4);

        public byte[] ToArray()
        {
            if (_length == _bytes.Length)
            {
                return _bytes;
            }

            var copy = new byte[_length];
            Array.Copy(_bytes, copy, _length);
            return copy;
        }

        private void Reserve(int size)
        {
            if (_length + size > _bytes.Length)
            {
                var larger = new byte[_length + size + 64];
                Array.Copy(_bytes, larger, _length);
                _bytes = larger;
            }
        }
    }
}
