using System.Globalization;
using System.Text.RegularExpressions;
using LeakEdge.Input;
using NodaTime;
using NodaTime.Text;
using NodaTime.TimeZones;

namespace LeakEdge.Cli.Common;

/// <summary>
/// Reads every time and date on the command line. It never guesses: dates are year first, and a clock change needs an
/// offset.
/// </summary>
internal static partial class CommandTime
{
    private static readonly string[] LocalForms = ["yyyy-MM-dd'T'H:mm", "yyyy-MM-dd'T'H:mm:ss"];
    private static readonly string[] OffsetForms = [.. LocalForms.Select(form => form + "K")];

    /// <summary>A time, or the start of a day.</summary>
    /// <param name="zone">Applies unless the text has an offset.</param>
    public static DateTimeOffset Parse(string text, string flag, DateTimeZone zone)
    {
        if (DayOf(text) is { } day && IsUsable(day.Year))
        {
            // A day begins even where midnight was skipped.
            return zone.AtStartOfDay(day).ToDateTimeOffset();
        }

        string written = SpaceBeforeClock().Replace(text.Trim().ToUpperInvariant(), "T");
        CultureInfo culture = CultureInfo.InvariantCulture;
        bool isLocal = DateTime.TryParseExact(written, LocalForms, culture, DateTimeStyles.None, out DateTime local);
        if (isLocal && IsUsable(local.Year))
        {
            ZoneLocalMapping mapping = zone.MapLocal(LocalDateTime.FromDateTime(local));
            return mapping.Count == 1 ? mapping.Single().ToDateTimeOffset() : throw AtClockChange(text, flag, mapping);
        }

        const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal;
        bool hasOffset = DateTimeOffset.TryParseExact(written, OffsetForms, culture, Styles, out DateTimeOffset time);
        return hasOffset && IsUsable(time.Year)
            ? time
            : throw new InputException(
                $"{flag} takes times such as 2026-03-14, 2026-03-14T08:30 or 2026-03-14T08:30+01:00; "
                    + $"{UserText.Quote(text)} is no time"
            );
    }

    /// <summary>For a flag that takes whole days only: the start of that day, or of one so many days later.</summary>
    public static DateTimeOffset ParseDay(string text, string flag, DateTimeZone zone, int daysLater = 0) =>
        DayOf(text) is { } day && IsUsable(day.Year)
            ? zone.AtStartOfDay(day.PlusDays(daysLater)).ToDateTimeOffset()
            : throw NotADate(text, flag);

    /// <summary>The start of a day in UTC, for a caller that checks the year itself.</summary>
    public static DateTimeOffset ParseUtcDay(string text, string flag) =>
        DayOf(text)?.AtStartOfDayInZone(DateTimeZone.Utc).ToDateTimeOffset() ?? throw NotADate(text, flag);

    private static InputException NotADate(string text, string flag) =>
        new($"{flag} takes a date such as 2026-03-14, not {UserText.Quote(text)}");

    private static LocalDate? DayOf(string text) =>
        LocalDatePattern.Iso.Parse(text.Trim()) is { Success: true, Value: { Year: > 0 } day } ? day : null;

    private static bool IsUsable(int year) => year is > 1900 and < 9000;

    private static InputException AtClockChange(string text, string flag, ZoneLocalMapping mapping)
    {
        string With(ZoneInterval interval) =>
            mapping
                .LocalDateTime.WithOffset(interval.WallOffset)
                .ToString("uuuu-MM-dd'T'HH:mmo<m>", CultureInfo.InvariantCulture);
        return new InputException(
            $"{flag}: the clocks change at {text.Trim()} in {mapping.Zone.Id}; add the offset, "
                + $"as in {With(mapping.EarlyInterval)} or {With(mapping.LateInterval)}"
        );
    }

    [GeneratedRegex(@"(?<=^\d{4}-\d\d-\d\d) +")]
    private static partial Regex SpaceBeforeClock();
}
