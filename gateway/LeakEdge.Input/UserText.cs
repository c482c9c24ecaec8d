namespace LeakEdge.Input;

/// <summary>Puts text from users' files into messages, short and with nothing that a terminal would obey.</summary>
internal static class UserText
{
    private const int LongestQuote = 60;
    private const int LongestList = 12;

    public static string Quote(string text)
    {
        string shown = string.Concat(
            text.Take(LongestQuote).Select(character => char.IsControl(character) ? '?' : character)
        );
        return text.Length > LongestQuote ? $"'{shown}...'" : $"'{shown}'";
    }

    public static string QuoteAll(IReadOnlyCollection<string> texts) =>
        string.Join(", ", texts.Take(LongestList).Select(Quote))
        + (texts.Count > LongestList ? $" and {texts.Count - LongestList} more" : "");
}
