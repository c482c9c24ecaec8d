using System.Globalization;
using System.Text.RegularExpressions;
using LeakEdge.Input;
using NodaTime;

namespace LeakEdge.Analysis.Readings;

internal enum DateOrder
{
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,
}

/// <summary>What a file may leave open. Null means: work it out from the file, and refuse where that cannot be done.</summary>
internal sealed partial record ReadingsFormat
{
    /// <summary>The zone of times that have no offset.</summary>
    public DateTimeZone TimeZone { get; init; } = DateTimeZone.Utc;

    public DateOrder? DateOrder { get; init; }

    /// <summary>A point or a comma.</summary>
    public char? DecimalMark { get; init; }

    public char? Delimiter { get; init; }

    /// <summary>The code page of text that is not Unicode.</summary>
    public string? Encoding { get; init; }

    /// <summary>Further texts or numbers that stand for no reading.</summary>
    public IReadOnlyList<string> MissingValues { get; init; } = [];

    /// <summary>The header of the readings in a long table or in one logger's file.</summary>
    public string? ValueColumn { get; init; }

    /// <summary>Finds a zone by its IANA or Windows name, or a fixed offset such as <c>+01:00</c> or <c>UTC-5</c>.</summary>
    public static DateTimeZone FindTimeZone(string name)
    {
        name = name.Trim();
        if (FixedOffset().Match(name) is { Success: true } offset)
        {
            int Part(int group) =>
                offset.Groups[group].Success ? int.Parse(offset.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
            return DateTimeZone.ForOffset(
                Offset.FromSeconds(((Part(2) * 3600) + (Part(3) * 60)) * (offset.Groups[1].Value == "-" ? -1 : 1))
            );
        }

        string? id = DateTimeZoneProviders.Tzdb.Ids.FirstOrDefault(known =>
            known.Equals(name, StringComparison.OrdinalIgnoreCase)
        ) ?? NodaTime.TimeZones.TzdbDateTimeZoneSource.Default.WindowsToTzdbIds.GetValueOrDefault(name);
        return id is not null
            ? DateTimeZoneProviders.Tzdb[id]
            : throw new InputException(
                $"{UserText.Quote(name)} is not a time zone; --timezone takes a name such as Europe/Rome, or an offset such as +01:00"
            );
    }

    [GeneratedRegex("^(?:UTC|GMT)?(?:([+-])(1[0-4]|0?[0-9])(?::?([0-5][0-9]))?)?(?<=.)$", RegexOptions.IgnoreCase)]
    private static partial Regex FixedOffset();
}
