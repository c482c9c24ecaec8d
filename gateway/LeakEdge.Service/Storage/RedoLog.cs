using System.Buffers.Binary;
using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;

namespace LeakEdge.Service.Storage;

/// <summary>
/// Where the next transaction goes in the redo log. The database holds it, and moves it in each transaction.
/// </summary>
internal readonly record struct RedoPosition(long Transaction, long File, long Offset);

/// <summary>
/// A second copy of each transaction since the last snapshot, from which a damaged database is rebuilt.
/// An entry is written before its transaction commits, at the position that the database names, so the next
/// transaction overwrites a torn or abandoned one. Little-endian: CRC-32 of the rest (4), length of the statements (4),
/// transaction number (8), whether the next entry starts a new file (1), the statements.
/// </summary>
internal sealed class RedoLog(string folder, bool flushes)
{
    private const int LengthAt = 4;
    private const int TransactionAt = 8;
    private const int EndsFileAt = 16;
    private const int HeaderBytes = 17;

    public string PathOf(long file) => Path.Combine(folder, $"redo-v1-{file:D8}.log");

    public long LengthOf(long file) => new FileInfo(PathOf(file)) is { Exists: true } found ? found.Length : 0;

    public RedoPosition Append(RedoPosition position, ReadOnlyMemory<byte> statements, bool endsFile)
    {
        byte[] header = new byte[HeaderBytes];
        BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(LengthAt), statements.Length);
        BinaryPrimitives.WriteInt64LittleEndian(header.AsSpan(TransactionAt), position.Transaction);
        header[EndsFileAt] = endsFile ? (byte)1 : (byte)0;
        BinaryPrimitives.WriteUInt32LittleEndian(header, Checksum(header, statements.Span));
        try
        {
            Write(position.File, position.Offset, [header, statements]);
            if (endsFile)
            {
                // Made now, so that it belongs to the gateway's user and not to whoever next runs a command.
                Write(position.File + 1, 0, []);
            }
        }
        catch (Exception problem)
            when (problem is IOException or ArgumentOutOfRangeException or UnauthorizedAccessException)
        {
            // .NET reports a file that has reached its size limit as an argument out of range.
            throw StorageException.Unwritable(
                PathOf(position.File),
                problem is ArgumentException ? new IOException("the file cannot grow") : problem
            );
        }

        return After(position, statements.Length, endsFile);
    }

    /// <summary>Takes back whatever follows a position.</summary>
    public void Truncate(RedoPosition position)
    {
        if (LengthOf(position.File) > position.Offset)
        {
            Write(position.File, position.Offset, []);
        }
    }

    /// <summary>The entry at a position, or null if there is none that is whole.</summary>
    public (byte[] Statements, RedoPosition Next)? Read(RedoPosition position)
    {
        long available = LengthOf(position.File) - position.Offset - HeaderBytes;
        if (available < 0)
        {
            return null;
        }

        using SafeFileHandle file = File.OpenHandle(PathOf(position.File), share: FileShare.ReadWrite);
        byte[] header = new byte[HeaderBytes];
        RandomAccess.Read(file, header, position.Offset);
        int length = BinaryPrimitives.ReadInt32LittleEndian(header.AsSpan(LengthAt));
        long transaction = BinaryPrimitives.ReadInt64LittleEndian(header.AsSpan(TransactionAt));
        if (length < 0 || length > available || transaction != position.Transaction)
        {
            return null;
        }

        byte[] statements = new byte[length];
        RandomAccess.Read(file, statements, position.Offset + HeaderBytes);
        return Checksum(header, statements) == BinaryPrimitives.ReadUInt32LittleEndian(header)
            ? (statements, After(position, length, header[EndsFileAt] == 1))
            : null;
    }

    /// <summary>Whether anything is written beyond a position.</summary>
    public bool HasMoreThan(RedoPosition position) =>
        LengthOf(position.File) > position.Offset
        || Files().Any(path => string.CompareOrdinal(path, PathOf(position.File)) > 0 && new FileInfo(path).Length > 0);

    /// <summary>
    /// Whether the current file has lost its beginning, as when the database was copied here without it.
    /// </summary>
    public bool HasGapBefore(RedoPosition position)
    {
        if (position.Offset == 0 || LengthOf(position.File) < position.Offset)
        {
            return position.Offset > 0;
        }

        using SafeFileHandle file = File.OpenHandle(PathOf(position.File), share: FileShare.ReadWrite);
        Span<byte> header = stackalloc byte[HeaderBytes];
        RandomAccess.Read(file, header, 0);
        return !header.ContainsAnyExcept((byte)0);
    }

    public void DeleteBefore(long file)
    {
        foreach (string path in Files().Where(path => string.CompareOrdinal(path, PathOf(file)) < 0))
        {
            File.Delete(path);
        }
    }

    private static RedoPosition After(RedoPosition position, int length, bool endsFile) =>
        endsFile
            ? new(position.Transaction + 1, position.File + 1, 0)
            : new(position.Transaction + 1, position.File, position.Offset + HeaderBytes + length);

    private static uint Checksum(ReadOnlySpan<byte> header, ReadOnlySpan<byte> statements)
    {
        var crc = new Crc32();
        crc.Append(header[LengthAt..]);
        crc.Append(statements);
        return crc.GetCurrentHashAsUInt32();
    }

    private string[] Files() => Directory.Exists(folder) ? Directory.GetFiles(folder, "redo-v1-*.log") : [];

    private void Write(long number, long offset, ReadOnlyMemory<byte>[] parts)
    {
        if (offset == 0 || !Directory.Exists(folder))
        {
            Directory.CreateDirectory(folder);
        }

        using SafeFileHandle file = File.OpenHandle(
            PathOf(number),
            FileMode.OpenOrCreate,
            FileAccess.Write,
            FileShare.ReadWrite
        );
        if (RandomAccess.GetLength(file) > offset)
        {
            RandomAccess.SetLength(file, offset);
        }

        RandomAccess.Write(file, parts, offset);
        if (flushes)
        {
            RandomAccess.FlushToDisk(file);
            if (offset == 0)
            {
                DurableFile.FlushFolderOf(PathOf(number));
            }
        }
    }
}
