using System;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// NOR flash: a write only clears bits, and only an erase sets them. A power cut tears the operation that it hits:
    /// a write stops anywhere and leaves some bits half done, and an erase leaves a mix of old and erased bytes.
    /// </summary>
    internal sealed class SimulatedFlash : IFlash
    {
        private const int WriteMilliseconds = 10,
            EraseMilliseconds = 50;

        // Pages are held in small pieces, made when first written, so that the self-test fits a small heap.
        private const int PieceSize = 512,
            Pieces = FlashLayout.PageSize / PieceSize;

        private readonly SimulatedBoard _board;
        private readonly byte[]?[]?[] _pages = new byte[]?[]?[FlashLayout.PageCount];

        public SimulatedFlash(SimulatedBoard board)
        {
            _board = board;
        }

        /// <summary>Writes and erases so far.</summary>
        public int Operations { get; private set; }

        /// <summary>The power fails during the operation of this number; 0 for never.</summary>
        public int CutAtOperation { get; set; }

        /// <summary>A page that no longer takes writes, or -1.</summary>
        public int WornPage { get; set; } = -1;

        public int[] Erases { get; } = new int[FlashLayout.PageCount];

        public byte[] Read(int page, int offset, int count)
        {
            _board.Wait(0);
            return Peek(page, offset, count);
        }

        public void Write(int page, int offset, byte[] bytes)
        {
            _board.Wait(WriteMilliseconds);
            bool torn = ++Operations == CutAtOperation;
            int whole = torn ? _board.Random.Below(bytes.Length + 1) : bytes.Length;
            int touched = torn ? whole + _board.Random.Below(bytes.Length - whole + 1) : whole;
            for (int i = 0; i < touched && page != WornPage; i++)
            {
                PieceAt(page, offset + i)[(offset + i) % PieceSize] &= (byte)(
                    i < whole ? bytes[i] : bytes[i] | _board.Random.Below(256)
                );
            }

            if (torn)
            {
                _board.FailPower();
            }
        }

        public void Erase(int page)
        {
            _board.Wait(EraseMilliseconds);
            Erases[page]++;
            if (++Operations != CutAtOperation)
            {
                _pages[page] = null;
                return;
            }

            int percentErased = _board.Random.Below(3) == 0 ? 1 : _board.Random.Below(101);
            for (int offset = 0; offset < FlashLayout.PageSize; offset++)
            {
                if (_pages[page]?[offset / PieceSize] is byte[] piece && _board.Random.Below(100) < percentErased)
                {
                    piece[offset % PieceSize] |= (byte)(_board.Random.Below(2) == 0 ? 0xFF : _board.Random.Below(256));
                }
            }

            _board.FailPower();
        }

        /// <summary>Reads without the board being awake.</summary>
        public byte[] Peek(int page, int offset, int count)
        {
            var bytes = new byte[count];
            for (int done = 0, length; done < count; done += length)
            {
                int start = (offset + done) % PieceSize;
                length = count - done < PieceSize - start ? count - done : PieceSize - start;
                if (_pages[page]?[(offset + done) / PieceSize] is byte[] piece)
                {
                    Array.Copy(piece, start, bytes, done, length);
                }
                else
                {
                    Blank(bytes, done, length);
                }
            }

            return bytes;
        }

        /// <summary>Sets a byte outright, as decay or a programmer would.</summary>
        public void Poke(int page, int offset, byte value) => PieceAt(page, offset)[offset % PieceSize] = value;

        private static byte[] Blank(byte[] bytes, int offset, int count)
        {
            for (int i = offset; i < offset + count; i++)
            {
                bytes[i] = 0xFF;
            }

            return bytes;
        }

        private byte[] PieceAt(int page, int offset)
        {
            byte[]?[] pieces = _pages[page] ??= new byte[]?[Pieces];
            return pieces[offset / PieceSize] ??= Blank(new byte[PieceSize], 0, PieceSize);
        }
    }
}
