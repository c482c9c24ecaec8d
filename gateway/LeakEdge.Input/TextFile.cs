using System.Buffers;
using System.Globalization;
using System.Text;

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
        Encoding encoding = UnicodeForm(sample.AsSpan(0, count), name) ?? ByteEncoding(stream, name, stated, warn);
        stream.Position = 0;
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, 1 << 14, leaveOpen: true);
    }

    /// <summary>Finds an encoding by its name (<c>windows-1250</c>, <c>cp850</c>, <c>shift_jis</c>) or number.</summary>
    public static Encoding FindEncoding(string name)
    {
        string number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        try
        {
            return int.TryParse(number, CultureInfo.InvariantCulture, out int page)
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(
                    name.ToLowerInvariant() switch
                    {
                        "utf8" => "utf-8",
                        "latin-1" => "latin1",
                        _ => name,
                    }
                );
        }
        catch (Exception problem) when (problem is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"{UserText.Quote(name)} is not a known encoding; examples are windows-1252, iso-8859-2, cp850 and shift_jis"
            );
        }
    }

    private static Encoding? UnicodeForm(ReadOnlySpan<byte> sample, string name) =>
        sample switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => sample.Contains((byte)0) ? Utf16ByZeros(sample, name) : null,
        };

    /// <summary>Null if the zeros are only padding, which some loggers and modelling tools leave.</summary>
    private static Encoding? Utf16ByZeros(ReadOnlySpan<byte> sample, string name)
    {
        int littleEndian = 0,
            bigEndian = 0,
            controls = 0;
        for (int i = 0; i + 1 < sample.Length; i += 2)
        {
            littleEndian += sample[i] != 0 && sample[i + 1] == 0 ? 1 : 0;
            bigEndian += sample[i] == 0 && sample[i + 1] != 0 ? 1 : 0;
            controls += sample[i] is > 0 and < (byte)'\t' ? 1 : 0;
        }

        return Math.Max(littleEndian, bigEndian) > sample.Length / 4
                ? (littleEndian > bigEndian ? Encoding.Unicode : Encoding.BigEndianUnicode)
            : controls > 0 ? throw new InputException(name, "this is not a text file")
            : null;
    }

    private static Encoding ByteEncoding(Stream stream, string name, Encoding? stated, Action<string>? warn)
    {
        // A short Chinese or Korean text can be valid UTF-8 by chance, but in UTF-8 its characters would take three bytes.
        (long valid, long invalid, int longestBytes) = CountUtf8(stream);
        if (invalid == 0 && !(longestBytes == 2 && stated is { IsSingleByte: false } and not UTF8Encoding))
        {
            return Encoding.UTF8;
        }

        if (stated is not (null or UTF8Encoding))
        {
            return stated;
        }

        // In a legacy code page few bytes form UTF-8 by chance.
        if (stated is not null || valid >= 3 * invalid)
        {
            warn?.Invoke(
                $"{name}: {invalid} character(s) are not UTF-8 and are read as \uFFFD; if the file is in a code page, give --encoding"
            );
            return Encoding.UTF8;
        }

        warn?.Invoke(
            $"{name}: the text is not Unicode and is read as windows-1252; if names look wrong, give --encoding"
        );
        return Encoding.GetEncoding(1252);
    }

    /// <summary>Counts the characters beyond ASCII that are well formed, and those that are not.</summary>
    private static (long Valid, long Invalid, int LongestBytes) CountUtf8(Stream stream)
    {
        byte[] bytes = new byte[1 << 14];
        stream.Position = 0;
        long valid = 0,
            invalid = 0;
        int carried = 0,
            longest = 1;
        for (int count; (count = stream.Read(bytes.AsSpan(carried))) > 0; )
        {
            Span<byte> rest = bytes.AsSpan(0, carried + count);
            for (carried = 0; carried == 0 && rest.IndexOfAnyInRange((byte)0x80, (byte)0xFF) is >= 0 and int next; )
            {
                OperationStatus status = Rune.DecodeFromUtf8(rest[next..], out _, out int length);
                valid += status == OperationStatus.Done ? 1 : 0;
                invalid += status == OperationStatus.InvalidData ? 1 : 0;
                longest = Math.Max(longest, length);
                if (status == OperationStatus.NeedMoreData)
                {
                    rest[next..].CopyTo(bytes);
                    carried = length;
                }

                rest = rest[(next + length)..];
            }
        }

        return (valid, invalid + Math.Sign(carried), longest);
    }
}
