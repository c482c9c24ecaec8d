using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace LeakEdge.Input;

/// <summary>The one place where users' text files are decoded.</summary>
/// <remarks>
/// A byte-order mark decides. Without one, UTF-16 shows by its zero bytes, and UTF-8 by being valid from end to end.
/// What is left is in a legacy code page, and nothing in a file says which.
/// </remarks>
internal static class TextFile
{
    private const int SampleBytes = 4096;

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Reads a whole file. Text that is not Unicode is in <paramref name="codePage"/> (default Windows-1252).</summary>
    public static string ReadAll(string path, long maximumBytes, string? codePage = null, Action<string>? warn = null)
    {
        using Stream stream = InputFile.Open(path, maximumBytes);
        using TextReader reader = Decode(stream, path, codePage, warn);
        return reader.ReadToEnd();
    }

    /// <summary>Decodes a stream that can seek, from its start, and leaves it open.</summary>
    /// <param name="warn">Told when the code page had to be assumed.</param>
    public static TextReader Decode(Stream stream, string name, string? codePage = null, Action<string>? warn = null)
    {
        Encoding? stated = codePage is null ? null : FindEncoding(codePage);
        byte[] sample = new byte[SampleBytes];
        stream.Position = 0;
        int count = stream.ReadAtLeast(sample, sample.Length, throwOnEndOfStream: false);
        Encoding? encoding = UnicodeForm(sample.AsSpan(0, count), name);
        if (encoding is null && IsUtf8(stream))
        {
            encoding = Encoding.UTF8;
        }

        if (encoding is null && (stated is null or UTF8Encoding))
        {
            if (stated is not null)
            {
                throw new InputException(name, "the text is not UTF-8; give its code page, such as --encoding windows-1252");
            }

            warn?.Invoke($"{name}: the text is not Unicode and is read as windows-1252; if names look wrong, give --encoding");
        }

        stream.Position = 0;
        return new StreamReader(stream, encoding ?? stated ?? Encoding.GetEncoding(1252), detectEncodingFromByteOrderMarks: false, 1 << 14, leaveOpen: true);
    }

    /// <summary>Finds an encoding by its name (<c>windows-1250</c>, <c>cp850</c>, <c>shift_jis</c>) or number.</summary>
    public static Encoding FindEncoding(string name)
    {
        string number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        try
        {
            return int.TryParse(number, CultureInfo.InvariantCulture, out int page) ? Encoding.GetEncoding(page) : Encoding.GetEncoding(name.ToLowerInvariant() switch
            {
                "utf8" => "utf-8",
                "latin-1" => "latin1",
                _ => name,
            });
        }
        catch (Exception problem) when (problem is ArgumentException or NotSupportedException)
        {
            throw new InputException($"{UserText.Quote(name)} is not a known encoding; examples are windows-1252, iso-8859-2, cp850 and shift_jis");
        }
    }

    private static Encoding? UnicodeForm(ReadOnlySpan<byte> sample, string name) => sample switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,

        // Zeros at the end are padding, which some loggers and modelling tools leave.
        _ => sample.TrimEnd((byte)0).Contains((byte)0) ? Utf16ByZeros(sample, name) : null,
    };

    private static Encoding Utf16ByZeros(ReadOnlySpan<byte> sample, string name)
    {
        int littleEndian = 0, bigEndian = 0;
        for (int i = 0; i + 1 < sample.Length; i += 2)
        {
            littleEndian += sample[i] != 0 && sample[i + 1] == 0 ? 1 : 0;
            bigEndian += sample[i] == 0 && sample[i + 1] != 0 ? 1 : 0;
        }

        return Math.Max(littleEndian, bigEndian) <= sample.Length / 4 ? throw new InputException(name, "this is not a text file")
            : littleEndian > bigEndian ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    private static bool IsUtf8(Stream stream)
    {
        byte[] bytes = new byte[1 << 14];
        char[] characters = new char[bytes.Length];
        stream.Position = 0;
        int carried = 0;
        for (int count; (count = stream.Read(bytes.AsSpan(carried))) > 0;)
        {
            Span<byte> block = bytes.AsSpan(0, carried + count);
            if (Utf8.ToUtf16(block, characters, out int used, out _, replaceInvalidSequences: false, isFinalBlock: false) == OperationStatus.InvalidData)
            {
                return false;
            }

            carried = block.Length - used;
            block[used..].CopyTo(bytes);
        }

        return carried == 0;
    }
}
