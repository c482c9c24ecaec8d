namespace LeakEdge.Logger.Linux;

/// <summary>The flash as one file of 256 KiB, synced at every write. Only one process at a time can hold it.</summary>
internal sealed class FileFlash : IFlash, IDisposable
{
    private const int Size = FlashLayout.PageCount * FlashLayout.PageSize;

    private readonly FileStream _file;

    /// <exception cref="IOException">Another logger has the file, or it cannot be made.</exception>
    public FileFlash(string path)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.OpenOrCreate,
            Access = FileAccess.ReadWrite,
            Share = FileShare.None,
            BufferSize = 0,
        };
        if (!OperatingSystem.IsWindows())
        {
            // It holds the logger's key and PIN.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        _file = new FileStream(path, options);
        try
        {
            // Laid out whole at the start, so that a full disk cannot refuse a record later.
            if (_file.Length < Size)
            {
                Put(_file.Length, Erased(Size - (int)_file.Length));
            }
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public byte[] Read(int page, int offset, int count)
    {
        var bytes = new byte[count];
        _file.Position = page * FlashLayout.PageSize + offset;
        _file.ReadExactly(bytes);
        return bytes;
    }

    public void Write(int page, int offset, byte[] bytes) => Put(page * FlashLayout.PageSize + offset, bytes);

    public void Erase(int page) => Write(page, 0, Erased(FlashLayout.PageSize));

    public void Dispose() => _file.Dispose();

    private static byte[] Erased(int count)
    {
        var bytes = new byte[count];
        Array.Fill(bytes, (byte)0xFF);
        return bytes;
    }

    private void Put(long position, byte[] bytes)
    {
        _file.Position = position;
        _file.Write(bytes);
        _file.Flush(flushToDisk: true);
    }
}
