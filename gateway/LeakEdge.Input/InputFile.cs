namespace LeakEdge.Input;

/// <summary>Opens a user's file within a limit on its size.</summary>
internal static class InputFile
{
    private const long MaximumPipeBytes = 256 << 20;

    /// <summary>The stream can seek: a pipe is first copied to memory. A file that Excel holds open can be read.</summary>
    public static Stream Open(string path, long maximumBytes)
    {
        if (!File.Exists(path))
        {
            throw path.Length == 0
                ? new InputException("a file's name is empty")
                : new InputException(
                    path,
                    Directory.Exists(path) ? "this is a folder; name the files in it" : "there is no such file"
                );
        }

        var file = new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 1 << 16
        );
        if (file.CanSeek && file.Length > 0 && file.Length <= maximumBytes)
        {
            return file;
        }

        using (file)
        {
            return file.CanSeek && file.Length > maximumBytes
                ? throw TooLarge(path, maximumBytes)
                : Copy(file, path, Math.Min(maximumBytes, MaximumPipeBytes));
        }
    }

    private static MemoryStream Copy(Stream source, string path, long maximumBytes)
    {
        var copy = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int count; (count = source.Read(block)) > 0; )
        {
            if (copy.Length + count > maximumBytes)
            {
                throw TooLarge(path, maximumBytes);
            }

            copy.Write(block, 0, count);
        }

        copy.Position = 0;
        return copy;
    }

    private static InputException TooLarge(string path, long maximumBytes) =>
        new(
            path,
            "the file is larger than the limit of "
                + (maximumBytes >= 1 << 20 ? $"{maximumBytes >> 20} MB" : $"{maximumBytes} bytes")
        );
}
