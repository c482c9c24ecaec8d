using System;
using System.IO;

namespace LeakEdge.Logger.Esp32
{
    /// <summary>
    /// Each page is a littlefs file, and what lies beyond its end is erased. Only closing a file makes it durable, so
    /// every write opens and closes. The last page read is kept, because opening a file costs more than reading it.
    /// </summary>
    internal sealed class Esp32Flash : IFlash
    {
        private readonly byte[] _cache = new byte[FlashLayout.PageSize];
        private int _cachedPage = -1;
        private int _cachedLength;

        public byte[] Read(int page, int offset, int count)
        {
            if (page != _cachedPage)
            {
                Load(page);
            }

            var bytes = new byte[count];
            int stored =
                offset >= _cachedLength ? 0
                : count < _cachedLength - offset ? count
                : _cachedLength - offset;
            if (stored > 0)
            {
                Array.Copy(_cache, offset, bytes, 0, stored);
            }

            for (int i = stored; i < count; i++)
            {
                bytes[i] = 0xFF;
            }

            return bytes;
        }

        public void Write(int page, int offset, byte[] bytes)
        {
            _cachedPage = -1;
            using var file = new FileStream(PathOf(page), FileMode.OpenOrCreate, FileAccess.ReadWrite);
            long length = file.Length;
            file.Seek(length < offset ? length : offset, SeekOrigin.Begin);
            for (; length < offset; length++)
            {
                file.WriteByte(0xFF);
            }

            file.Write(bytes, 0, bytes.Length);
        }

        public void Erase(int page)
        {
            _cachedPage = -1;
            if (File.Exists(PathOf(page)))
            {
                File.Delete(PathOf(page));
            }
        }

        private static string PathOf(int page) => "I:\\page" + page;

        /// <summary>
        /// Not File.Exists, which answers false on any error: an error must not pass for an erased page.
        /// </summary>
        private static FileStream? OpenIfPresent(int page)
        {
            try
            {
                return new FileStream(PathOf(page), FileMode.Open, FileAccess.Read);
            }
            catch (IOException problem) when (problem.ErrorCode == IOException.IOExceptionErrorCode.FileNotFound)
            {
                return null;
            }
        }

        private void Load(int page)
        {
            _cachedPage = -1;
            _cachedLength = 0;
            using FileStream? file = OpenIfPresent(page);
            if (file != null)
            {
                int length = file.Length < _cache.Length ? (int)file.Length : _cache.Length;
                while (_cachedLength < length)
                {
                    // A short read must not pass for erased flash, or records would be written over.
                    int count = file.Read(_cache, _cachedLength, length - _cachedLength);
                    _cachedLength += count > 0 ? count : throw new IOException("the flash cannot be read");
                }
            }

            _cachedPage = page;
        }
    }
}
