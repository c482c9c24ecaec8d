namespace LeakEdge.Service.Collecting;

internal static class WholeLines
{
    /// <summary>A zip, as a workbook is, and gzip. A part of either fails its own checks.</summary>
    private static readonly byte[][] BinaryMarks =
    [
        [0x50, 0x4B, 0x03, 0x04],
        [0x1F, 0x8B],
    ];

    /// <summary>
    /// What precedes a last line that has no line break, and so may be cut short. Null if the file has no such line.
    /// </summary>
    public static byte[]? Before(ReadOnlySpan<byte> file)
    {
        foreach (byte[] mark in BinaryMarks)
        {
            if (file.StartsWith(mark))
            {
                return null;
            }
        }

        int end = file.LastIndexOfAny((byte)'\n', (byte)'\r') + 1;

        // In little-endian UTF-16, a zero completes the break.
        end += end % 2 == 1 && end < file.Length && file[end] == 0 ? 1 : 0;
        return file[end..].ContainsAnyExcept(" \t\0\u001a"u8) ? file[..end].ToArray() : null;
    }
}
