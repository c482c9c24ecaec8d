using System.Buffers;
using System.Globalization;

namespace LeakEdge.Input;

/// <summary>Cells of the CSV files that we write.</summary>
internal static class CsvText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\"\t\r\n");

    /// <summary>Quotes a user's text where CSV needs it, and puts an apostrophe before what a spreadsheet would run as a formula.</summary>
    public static string Escape(string text)
    {
        string cell = LooksLikeFormula(text) ? "'" + text : text;
        return cell.AsSpan().ContainsAny(NeedQuotes)
            ? "\"" + cell.Replace("\"", "\"\"", StringComparison.Ordinal) + "\""
            : cell;
    }

    /// <summary>Takes the apostrophe of <see cref="Escape"/> off a cell that a CSV parser has unquoted.</summary>
    public static string Unguard(string cell) => cell.StartsWith('\'') && LooksLikeFormula(cell) ? cell[1..] : cell;

    /// <summary>A time such as <c>2021-10-31T00:00:00Z</c>.</summary>
    public static string Time(DateTimeOffset time) =>
        time.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z";

    /// <summary>A number rounded to <paramref name="decimals"/> places; NaN is an empty cell.</summary>
    public static string Number(double value, int decimals)
    {
        // The shortest form is several times quicker than a custom format, and the same where it has no exponent.
        double rounded = Math.Round(value, decimals) + 0.0;
        bool isShort = decimals <= 6 && Math.Abs(rounded) is >= 1e-4 and < 1e8;
        return double.IsFinite(value)
            ? rounded.ToString(isShort ? "R" : "0.#########", CultureInfo.InvariantCulture)
            : "";
    }

    // Apostrophes are skipped so that a text which itself starts with '= also comes back whole.
    private static bool LooksLikeFormula(string text) =>
        text.AsSpan().TrimStart("' ") is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..];
}
