using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Readings;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using NodaTime;

namespace LeakEdge.Cli.Common;

/// <summary>The flags that settle what a file of readings leaves open, for every command that reads one.</summary>
internal sealed class ReadingsOptions
{
    private readonly Option<string?> _timeZone = new("--timezone")
    {
        Description =
            "The zone of times that have no offset: a name such as Europe/Rome, or an offset such as +01:00. "
            + "For the monitor it is also the customers' clock. Default: UTC.",
        HelpName = "zone",
    };

    private readonly Option<string?> _dateOrder = new("--date-order")
    {
        Description = "How to read a date such as 01/02/2025, where the file does not show it.",
        HelpName = "dmy|mdy|ymd",
    };

    private readonly Option<string?> _decimalMark = new("--decimal-mark")
    {
        Description = "How to read a number such as 1,234, where the file does not show it.",
        HelpName = "point|comma",
    };

    private readonly Option<string?> _delimiter = new("--delimiter")
    {
        Description = "What parts the columns, if it is not found by itself: one character, or tab.",
        HelpName = "character",
    };

    private readonly Option<string?> _encoding = new("--encoding")
    {
        Description = "The code page of text that is not Unicode, such as windows-1250. Default: windows-1252.",
        HelpName = "name",
    };

    private readonly Option<string[]> _missing = new("--missing")
    {
        Description =
            "A text or number that stands for no reading, besides blanks, NaN, #N/A and -9999. May be repeated.",
        HelpName = "text",
    };

    private readonly Option<string?> _valueColumn = new("--value-column")
    {
        Description = "The heading of the readings, where several columns could be a sensor's.",
        HelpName = "heading",
    };

    private readonly Option<string?> _timeColumn = new("--time-column")
    {
        Description = "The heading of the time of measuring, where a row has several times.",
        HelpName = "heading",
    };

    private readonly Option<string?> _firstHour = new("--first-hour")
    {
        Description = "The number of the hour that starts at midnight, where a file numbers its hours.",
        HelpName = "0|1",
    };

    private readonly Option<string[]> _rows = new("--rows")
    {
        Description =
            "Read only the rows that have this text in this column or title, such as Channel=1. May be repeated.",
        HelpName = "heading=text",
    };

    private readonly Option<string[]> _ignoreColumn = new("--ignore-column")
    {
        Description = "A column that only looks like a time, a unit or a quality. May be repeated.",
        HelpName = "heading",
    };

    private readonly Option<string[]> _good = new("--good")
    {
        Description = "A code of quality whose readings are kept. May be repeated.",
        HelpName = "code",
    };

    private readonly Option<string[]> _bad = new("--bad")
    {
        Description = "A code of quality whose readings are left out. May be repeated.",
        HelpName = "code",
    };

    private readonly Option<string[]> _acceptUnit = new("--accept-unit")
    {
        Description = "A unit in a file that means the sensor list's unit. Nothing is converted. May be repeated.",
        HelpName = "text",
    };

    /// <summary>Adds the flags to a command.</summary>
    public ReadingsOptions(Command command)
    {
        Option[] options =
        [
            _timeZone,
            _dateOrder,
            _decimalMark,
            _delimiter,
            _encoding,
            _missing,
            _valueColumn,
            _timeColumn,
            _firstHour,
            _rows,
            _ignoreColumn,
            _good,
            _bad,
            _acceptUnit,
        ];
        Array.ForEach(options, command.Options.Add);
    }

    /// <summary>
    /// The format that the flags state. <paramref name="defaultZone"/> stands in for UTC if --timezone is not given.
    /// </summary>
    public ReadingsFormat Format(ParseResult parsed, DateTimeZone? defaultZone = null) =>
        new()
        {
            TimeZone =
                parsed.GetValue(_timeZone) is { } zone ? ReadingsFormat.FindTimeZone(zone)
                : defaultZone?.Id == DateTimeZone.Utc.Id ? null
                : defaultZone,
            DateOrder = ParseDateOrder(parsed.GetValue(_dateOrder)),
            DecimalMark = ParseDecimalMark(parsed.GetValue(_decimalMark)),
            Delimiter = ParseDelimiter(parsed.GetValue(_delimiter)),
            Encoding = parsed.GetValue(_encoding),
            MissingValues = parsed.GetValue(_missing) ?? [],
            ValueColumn = parsed.GetValue(_valueColumn),
            TimeColumn = parsed.GetValue(_timeColumn),
            FirstHour = ParseFirstHour(parsed.GetValue(_firstHour)),
            RowFilters = [.. (parsed.GetValue(_rows) ?? []).Select(ParseFilter)],
            IgnoredColumns = parsed.GetValue(_ignoreColumn) ?? [],
            GoodQualities = parsed.GetValue(_good) ?? [],
            BadQualities = parsed.GetValue(_bad) ?? [],
            RefusesUnusedHeadings = true,
            AcceptedUnits = parsed.GetValue(_acceptUnit) ?? [],
        };

    /// <summary>Reads files, with progress and warnings on the terminal.</summary>
    public static HourlyReadings Read(
        IEnumerable<string> paths,
        IReadOnlyList<Sensor> sensors,
        ReadingsFormat format,
        Terminal terminal,
        ReadingsReport? report = null
    ) =>
        ProgressBar.While(terminal, "Reading files", _ =>
            ReadingsReader.Read(paths, sensors, format, terminal.Warn, report)
        );

    /// <summary>Reads a pack's sensors, and warns of those that are far from its model.</summary>
    public HourlyReadings Read(ParseResult parsed, IEnumerable<string> paths, SitePack pack, Terminal terminal)
    {
        HourlyReadings readings = Read(paths, pack.Sensors, Format(parsed), terminal);
        terminal.WarnOfEach(ReadingsCheck.Doubts(pack, readings));
        return readings;
    }

    private static DateOrder? ParseDateOrder(string? text) =>
        text?.ToLowerInvariant() switch
        {
            null => null,
            "dmy" or "day-first" => DateOrder.DayMonthYear,
            "mdy" or "month-first" => DateOrder.MonthDayYear,
            "ymd" or "year-first" => DateOrder.YearMonthDay,
            string other => throw new InputException(
                $"--date-order takes dmy, mdy or ymd, not {UserText.Quote(other)}"
            ),
        };

    private static char? ParseDecimalMark(string? text) =>
        text?.ToLowerInvariant() switch
        {
            null => null,
            "point" or "dot" or "." => '.',
            "comma" or "," => ',',
            string other => throw new InputException(
                $"--decimal-mark takes point or comma, not {UserText.Quote(other)}"
            ),
        };

    private static char? ParseDelimiter(string? text) =>
        text switch
        {
            null => null,
            "tab" or "\\t" => '\t',
            [char one and not ('"' or ' ' or '\r' or '\n')] => one,
            string other => throw new InputException(
                $"--delimiter takes tab, or one character that is no space or quotation mark, not {UserText.Quote(other)}"
            ),
        };

    private static int? ParseFirstHour(string? text) =>
        text switch
        {
            null => null,
            "0" => 0,
            "1" => 1,
            string other => throw new InputException($"--first-hour takes 0 or 1, not {UserText.Quote(other)}"),
        };

    private static (string Column, string Text) ParseFilter(string filter) =>
        ReadingsFormat.ParseRowFilter(filter)
        ?? throw new InputException(
            $"--rows takes a heading and a text, such as Channel=1, not {UserText.Quote(filter)}"
        );
}
