using LeakEdge.Analysis.Readings.Tables;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Readings;

/// <summary>Goes through one table once, and sorts its cells into a series for each sensor.</summary>
/// <remarks>
/// Rows without a date are set aside. Above the data they are titles and the header; between data rows they must hold
/// a new header, as where files were joined; under the data they are totals or a footer.
/// </remarks>
internal sealed class TableScanner(
    Table table,
    SensorIndex sensors,
    ReadingsFormat format,
    Action<string> warn,
    long cellsAllowed
)
{
    public const int MaximumTitleRows = 200;

    private readonly ChunkedList<WrittenTime> _times = new();
    private readonly Dictionary<int, Series> _series = [];
    private readonly List<Row> _aside = [];
    private readonly ValueReader _values = new(table, sensors, format);
    private readonly Dictionary<string, (int Sensor, SensorUnit? Unit)> _idCache = [];
    private Layout? _layout;
    private SensorUnit? _valueUnit;
    private string _timeHeading = "";
    private bool _warnedOfShortRow;

    public IReadOnlyCollection<Series> Series => _series.Values;

    /// <summary>Headings, or ids of a long table, that are not in the sensor list.</summary>
    public HashSet<string> Unknown { get; } = new(StringComparer.OrdinalIgnoreCase);

    public bool IsLastResort => _layout?.IsLastResort ?? false;

    public long CellCount { get; private set; }

    /// <summary>Why the table gave no readings, if it gave none.</summary>
    public InputException? Failure { get; private set; }

    /// <summary>Returns the rows' times, or null with <see cref="Failure"/> set.</summary>
    public Timeline? Scan()
    {
        foreach (Row row in table.Rows)
        {
            if (!Take(row))
            {
                break;
            }
        }

        if (_layout is null || _series.Count == 0)
        {
            Failure = _layout is null
                ? ExplainNoLayout()
                : table.Error(_layout.Header.Line, $"none of {UserText.QuoteAll(Unknown)} is in the sensor list");
            return null;
        }

        if (
            _aside.Find(row =>
                row[_layout.Time.Date].Text is [>= '0' and <= '9', ..] text && text.Count(char.IsLetter) < 4
            ) is
            { } broken
        )
        {
            throw NotATime(broken, _layout.Time.Date);
        }

        if (_aside.Count > 0)
        {
            warn(
                $"{table.Name}, line {_aside[0].Line}: left out {_aside.Count} row(s) with no time under the readings, from {_aside[0].Quote()}"
            );
        }

        _values.Finish(Series);
        return new Timeline(table, _times, _timeHeading, format, warn);
    }

    private bool Take(Row row)
    {
        WrittenTime time = default;
        bool isData = _layout is not null && _layout.Time.HasDate(row, out time);
        if (
            !isData
            && _layout is not null
            && row[0].Text.StartsWith('#')
            && !Headings.NamesTime(row[_layout.Time.Date].Text)
        )
        {
            return true;
        }

        if (_aside.Count > 0 && Layout.Find(table, _aside, row, sensors, format.ValueColumn) is { } layout)
        {
            Adopt(layout);
            isData = layout.Time.HasDate(row, out time);
        }

        if (_layout is not null && _aside.Count > 0 && (isData || _aside.Count == MaximumTitleRows))
        {
            throw NotATime(_aside[0], _layout.Time.Date);
        }

        if (isData)
        {
            Read(_layout!, row, time);
        }
        else
        {
            _aside.Add(row.Copy());
        }

        return _aside.Count <= MaximumTitleRows;
    }

    private void Adopt(Layout layout)
    {
        // What is passed over must not be a reading whose time is wrong.
        foreach (Row row in _aside)
        {
            Layout? owner = row.Line > layout.Header.Line ? layout : _layout;
            if (
                owner is not null
                && row != layout.Header
                && owner
                    .Columns.Select(entry => entry.Column)
                    .Append(owner.ValueColumn)
                    .Any(column => NumberText.TryParse(row[column].Text, out _))
            )
            {
                string first = row[owner.Time.Date].Text;
                if (first.Length == 0 || first.Any(char.IsAsciiDigit))
                {
                    throw NotATime(row, owner.Time.Date);
                }

                warn($"{table.Name}, line {row.Line}: left out {row.Quote()}, which has no time");
            }
        }

        _layout = layout;
        _valueUnit = Headings.SplitUnit(layout.Header[layout.ValueColumn].Text).Unit;
        _timeHeading = string.Join(
                ' ',
                _aside
                    .Where(row => row.Line >= layout.Header.Line)
                    .Select(row => $"{row[layout.Time.Date].Text} {row[layout.Time.Clock].Text}".Trim())
            )
            .Trim();
        WarnOfZoneInTitles(layout);
        _aside.Clear();
        Unknown.UnionWith(layout.UnknownHeadings.Take(Table.MaximumColumns - Unknown.Count));
        if (layout.Assumption is not null)
        {
            warn($"{table.Name}: {layout.Assumption}");
        }
    }

    private void WarnOfZoneInTitles(Layout layout)
    {
        foreach (Row title in _aside.Where(row => row.Line < layout.Header.Line && format.TimeZone.Id == "UTC"))
        {
            if (
                title.Cells.Any(cell => Timeline.SpeaksOfLocalTime(cell.Text))
                && !title.Cells.Any(cell => TimeText.TryParse(cell.Text, out _))
            )
            {
                warn(
                    $"{table.Name}, line {title.Line}: {title.Quote()} speaks of local time, but times without an offset are read as UTC; give --timezone"
                );
            }
        }
    }

    private void Read(Layout layout, Row row, WrittenTime time)
    {
        if (layout.Time.Complete(row, ref time) is >= 0 and int unreadable)
        {
            throw NotATime(row, unreadable);
        }

        CheckWidth(layout.Header, row);
        for (int i = 0; i < layout.OtherTimeColumns.Count; i++)
        {
            if (row[layout.OtherTimeColumns[i]] is { IsEmpty: false } other && other.Text != row[layout.Time.Date].Text)
            {
                throw table.Error(
                    row.Line,
                    $"column {layout.OtherTimeColumns[i] + 1} has times of its own; put each logger's times and readings in a sheet or file of their own"
                );
            }
        }

        long cellsBefore = CellCount;
        if (layout.SensorColumn >= 0)
        {
            ReadLongRow(layout, row);
        }

        for (int i = 0; i < layout.Columns.Count; i++)
        {
            Add(layout, row, layout.Columns[i].Column, layout.Columns[i].Sensor);
        }

        if (CellCount > cellsBefore)
        {
            _times.Add(time with { Line = row.Line });
        }
    }

    private void CheckWidth(Row header, Row row)
    {
        if (row.Count > header.Count && row.Width > header.Count)
        {
            throw table.Error(
                row.Line,
                $"the row has {row.Width} cells but the header has {header.Count}"
                    + (
                        table.Delimiter == ','
                            ? "; numbers with a decimal comma need quotes, or semicolons between the cells"
                            : ""
                    )
            );
        }

        if (!_warnedOfShortRow && row.Count < header.Count && row.Count < header.Width)
        {
            _warnedOfShortRow = true;
            warn(
                $"{table.Name}, line {row.Line}: the row has {row.Count} cells but the header has {header.Width}; in such rows the last columns are taken to be empty"
            );
        }
    }

    private void ReadLongRow(Layout layout, Row row)
    {
        string id = row[layout.SensorColumn].Text;
        if (id.Length == 0 && !row[layout.ValueColumn].IsEmpty)
        {
            throw table.Error(row.Line, "the reading has no sensor id");
        }

        if (!_idCache.TryGetValue(id, out (int Sensor, SensorUnit? Unit) match))
        {
            match = sensors.Find(id);
            if (
                _idCache.Count < Table.MaximumColumns
                && _idCache.TryAdd(id, match)
                && match.Sensor < 0
                && id.Length > 0
            )
            {
                Unknown.Add(id);
            }
        }

        if (match.Sensor >= 0)
        {
            if (
                (sensors.Disagreement(match.Sensor, match.Unit) ?? sensors.Disagreement(match.Sensor, _valueUnit)) is
                { } cause
            )
            {
                throw table.Error(row.Line, cause);
            }

            Add(layout, row, layout.ValueColumn, match.Sensor);
        }
    }

    private void Add(Layout layout, Row row, int column, int sensor)
    {
        string unit = row[layout.UnitColumn].Text;
        if (
            unit.Length > 0
            && unit != sensors.UnitOf(sensor).Symbol
            && sensors.Disagreement(sensor, SensorUnit.Find(unit) ?? new SensorUnit(UserText.Quote(unit), double.NaN))
                is { } cause
        )
        {
            throw table.Error(row.Line, cause);
        }

        if (++CellCount > cellsAllowed)
        {
            throw table.Error(
                row.Line,
                $"the files hold more than the limit of {ReadingsReader.MaximumSamples:N0} readings; read a shorter period"
            );
        }

        if (!_series.TryGetValue(sensor, out Series? series))
        {
            _series[sensor] = series = new Series(sensor);
        }

        _values.Add(series, row[column], _times.Count, row.Line);
    }

    private InputException NotATime(Row row, int column) =>
        table.Error(
            row.Line,
            row[column].IsEmpty
                ? $"the row {row.Quote()} has no time"
                : $"{UserText.Quote(row[column].Text)} is not a time that can be read; write it like 2025-01-06 14:30"
        );

    private InputException ExplainNoLayout()
    {
        bool NamesSensor(Row row) => row.Cells.Any(cell => sensors.Find(cell.Text).Sensor >= 0);
        int header = _aside.FindLastIndex(row =>
            row.Width > 1
            && row.Cells.Any(cell => Headings.NamesTime(cell.Text))
            && !row.Cells.Any(cell => TimeText.TryParse(cell.Text, out _))
        );
        header = header >= 0 ? header : Math.Max(0, _aside.FindIndex(NamesSensor));
        if (header + 1 >= _aside.Count)
        {
            return new InputException(
                table.Name,
                _aside.Count == 0 ? "it is empty" : $"there are no readings under {_aside[header].Quote()}"
            );
        }

        Row top = _aside[header],
            next = _aside[header + 1];
        InputException? unreadable =
            top.Width == 1 && table.Delimiter is not null
                ? table.Error(
                    top.Line,
                    $"{top.Quote()} is not a header of several columns; if an unusual character parts them, give --delimiter"
                )
            : top.Cells.Any(cell => TimeText.TryParse(cell.Text, out _))
                ? table.Error(top.Line, "there is no header above the readings; add a row such as time,P1,P2")
            : _aside.Skip(header + 1).All(row => TimeColumns.Find(top, row, sensors) is null)
                ? NotATime(next, Math.Max(0, top.Cells.FindIndex(cell => Headings.NamesTime(cell.Text))))
            : null;

        // A workbook may well have a sheet of notes. A file that was named to us must be readable.
        if (
            unreadable is not null
            && (table.Sheet is null || (NamesSensor(top) && top.Cells.Any(cell => Headings.NamesTime(cell.Text))))
        )
        {
            throw unreadable;
        }

        return unreadable is not null
            ? new InputException(table.Name, "it has no column of times")
            : table.Error(
                top.Line,
                $"no column of {top.Quote()} is a sensor of the list ({UserText.QuoteAll([.. sensors.Sensors.Select(sensor => sensor.Id)])}); "
                    + "name the columns by sensor id, or name one logger's file by its id and give --value-column"
            );
    }
}
