using LeakEdge.Input;

namespace LeakEdge.Analysis.Readings.Tables;

/// <summary>A text file, or one sheet of a workbook. Its rows can be gone through once.</summary>
/// <param name="Sheet">Null for a text file.</param>
/// <param name="Delimiter">Null for a sheet.</param>
internal sealed record Table(string Path, string? Sheet, char? Delimiter, IEnumerable<Row> Rows)
{
    public const long MaximumBytes = 1L << 30;
    public const int MaximumRows = 20_000_000;
    public const int MaximumColumns = 4096;

    /// <summary>What messages call the table.</summary>
    public string Name => Sheet is null ? Path : $"{Path}, sheet {UserText.Quote(Sheet)}";

    /// <summary>The tables of a file, whose kind is told by its content and not by its name.</summary>
    public static IEnumerable<Table> Open(string path, long maximumBytes, ReadingsFormat format, Action<string>? warn)
    {
        using Stream stream = InputFile.Open(path, maximumBytes);
        byte[] magic = new byte[4];
        stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        if (magic is [0xD0, 0xCF, 0x11, 0xE0])
        {
            throw new InputException(
                path,
                "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV"
            );
        }

        if (magic is [(byte)'P', (byte)'K', 3, 4])
        {
            foreach (Table sheet in Workbook.Open(stream, path))
            {
                yield return sheet;
            }
        }
        else
        {
            using TextReader text = TextFile.Decode(stream, path, format.Encoding, warn);
            yield return DelimitedText.Open(text, path, format.Delimiter);
        }
    }

    public InputException Error(int line, string cause) => new(Name, line, cause);
}
