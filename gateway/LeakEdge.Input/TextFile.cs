using System.Text;

namespace LeakEdge.Input;

/// <summary>The one place where users' text files are decoded.</summary>
internal static class TextFile
{
    /// <summary>Reads a whole file: by its byte-order mark, else as UTF-8, else in <paramref name="codePage"/> (default Windows-1252).</summary>
    public static string ReadAll(string path, long maximumBytes, string? codePage = null)
    {
        var file = new FileInfo(path);
        if (!file.Exists)
        {
            throw new InputException(path, "there is no such file");
        }

        if (file.Length > maximumBytes)
        {
            throw new InputException(path, $"the file has {file.Length} bytes; the limit is {maximumBytes}");
        }

        try
        {
            return File.ReadAllText(path, new UTF8Encoding(false, throwOnInvalidBytes: true));
        }
        catch (DecoderFallbackException)
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            return File.ReadAllText(path, Encoding.GetEncoding(codePage ?? "windows-1252"));
        }
    }
}
