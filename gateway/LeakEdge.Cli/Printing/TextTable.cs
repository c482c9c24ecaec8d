namespace LeakEdge.Cli.Printing;

/// <summary>
/// Plain aligned columns that are never wrapped, so that they survive a pipe, a search and a serial terminal.
/// </summary>
internal static class TextTable
{
    /// <param name="headings">One that starts with &gt; is aligned to the right.</param>
    public static void Write(TextWriter output, string[] headings, IEnumerable<string[]> rows, string indent = "  ")
    {
        string[] titles = [.. headings.Select(heading => heading.TrimStart('>'))];
        WriteLines(output, [titles, .. rows], indent, isAlignedRight: column => headings[column].StartsWith('>'));
    }

    public static void WriteWithoutHeadings(TextWriter output, IEnumerable<string[]> rows, string indent = "") =>
        WriteLines(output, [.. rows], indent, isAlignedRight: _ => false);

    /// <summary>Control characters in users' text must not reach the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(character => char.IsControl(character) ? ' ' : character));

    private static void WriteLines(TextWriter output, string[][] lines, string indent, Func<int, bool> isAlignedRight)
    {
        int[] widths = [.. lines[0].Select((_, column) => lines.Max(line => line[column].Length))];
        string Padded(string cell, int column) =>
            isAlignedRight(column) ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);
        foreach (string[] line in lines)
        {
            output.WriteLine(Printable(indent + string.Join("  ", line.Select(Padded))).TrimEnd());
        }
    }
}
