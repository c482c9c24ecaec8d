using LeakEdge.Analysis.Readings.Tables;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Readings;

/// <summary>Which column holds what: a wide table, a long table, or one logger's file.</summary>
internal sealed record Layout(Row Header, TimeColumns Time)
{
    /// <summary>How far above the data a header may be, for rows of units and descriptions under it.</summary>
    private const int HeaderRows = 5;

    /// <summary>The columns of a wide table or of one logger's file.</summary>
    public IReadOnlyList<(int Column, int Sensor)> Columns { get; private init; } = [];

    /// <summary>In a long table, the column of ids; else -1.</summary>
    public int SensorColumn { get; private init; } = -1;

    public int ValueColumn { get; private init; } = -1;

    public int UnitColumn { get; private init; } = -1;

    /// <summary>Says how the sensor was chosen, where that took a guess.</summary>
    public string? Assumption { get; private init; }

    /// <summary>Whether the only reason for the sensor is that the list has no other.</summary>
    public bool IsLastResort { get; private init; }

    /// <summary>Further columns of times between the sensors, as in <c>time,P1,time,P2</c>.</summary>
    public IReadOnlyList<int> OtherTimeColumns { get; private init; } = [];

    public IEnumerable<string> UnknownHeadings =>
        Enumerable
            .Range(0, Header.Count)
            .Except([
                SensorColumn,
                ValueColumn,
                UnitColumn,
                .. OtherTimeColumns,
                .. Columns.Select(entry => entry.Column),
            ])
            .Where(column => !Time.Contains(column) && !Header[column].IsEmpty)
            .Select(column => Header[column].Text);

    /// <summary>Finds the header of a data row among the rows above it. Null if this is no data row, or names no sensor.</summary>
    public static Layout? Find(
        Table table,
        IReadOnlyList<Row> above,
        Row data,
        SensorIndex sensors,
        string? valueHeading
    )
    {
        Layout[] candidates =
        [
            .. above
                .TakeLast(HeaderRows)
                .Reverse()
                .Select(header =>
                    TimeColumns.Find(header, data, sensors) is { } time && !time.HasDate(header, out _)
                        ? new Layout(header, time)
                        : null
                )
                .OfType<Layout>(),
        ];

        Row? heading = candidates
            .FirstOrDefault(candidate => Headings.NamesTime(candidate.Header[candidate.Time.Date].Text))
            ?.Header;
        Layout? layout = candidates
            .Select(candidate =>
                candidate.Header.Width < heading?.Width && candidate.Header.Line < heading.Line
                    ? null
                    : candidate.AsWide(table, data, sensors)
            )
            .Where(wide => wide is not null && !wide.IsTitleOf(heading, sensors))
            .Concat(
                candidates.Select(candidate =>
                    candidate.AsLong(table, data, sensors, valueHeading)
                    ?? candidate.AsOneLogger(table, above, sensors, valueHeading)
                )
            )
            .FirstOrDefault(found => found is not null);
        foreach (Row row in above)
        {
            layout?.CheckUnits(table, row, sensors);
        }

        return layout;
    }

    // "Logger,P1" is a title if the header under it is wider, or calls that column something else, such as Battery.
    private bool IsTitleOf(Row? heading, SensorIndex sensors) =>
        Header.Line < heading?.Line
        && Columns is [(int column, int sensor)]
        && !heading[column].IsEmpty
        && !Headings.NamesValue(heading[column].Text, sensors.Sensors[sensor].Kind);

    private void CheckUnits(Table table, Row row, SensorIndex sensors)
    {
        // Of the titles, only one such as "Unit: bar" above a single sensor says anything certain.
        bool isTitle = row.Line < Header.Line;
        if (
            isTitle && !(Columns.Count == 1 && Header.Width <= Columns[0].Column + 1 && Headings.NamesUnit(row[0].Text))
        )
        {
            return;
        }

        foreach ((int column, int sensor) in Columns)
        {
            string text = row[isTitle ? row.Width - 1 : column].Text;
            SensorUnit? stated = sensors.Find(text).Unit;
            if (sensors.Disagreement(sensor, stated) is { } cause)
            {
                throw table.Error(row.Line, cause);
            }
        }
    }

    private IEnumerable<int> FreeColumns() =>
        Enumerable.Range(0, Header.Count).Where(column => !Time.Contains(column) && !Header[column].IsEmpty);

    private Layout? AsWide(Table table, Row data, SensorIndex sensors)
    {
        (int Column, int Sensor)[] columns =
        [
            .. FreeColumns()
                .Select(column => (column, sensors.Find(Header[column].Text).Sensor))
                .Where(entry => entry.Sensor >= 0),
        ];
        if (columns.GroupBy(entry => entry.Sensor).FirstOrDefault(group => group.Count() > 1) is { } twice)
        {
            throw table.Error(
                Header.Line,
                $"sensor {UserText.Quote(sensors.Sensors[twice.Key].Id)} has columns {string.Join(" and ", twice.Take(2).Select(entry => entry.Column + 1))}; remove or rename one"
            );
        }

        return columns.Length == 0
            ? null
            : this with
            {
                Columns = columns,
                OtherTimeColumns =
                [
                    .. FreeColumns()
                        .Except(columns.Select(entry => entry.Column))
                        .Where(column =>
                            column > columns[0].Column
                            && column < columns[^1].Column
                            && TimeText.TryParse(data[column].Text, out _)
                        ),
                ],
            };
    }

    private Layout? AsLong(Table table, Row data, SensorIndex sensors, string? valueHeading)
    {
        bool IsNamed(int column) => Headings.NamesSensor(Header[column].Text);
        bool IsNumber(int column) => NumberText.TryParse(data[column].Text, out _);
        int[] free = [.. FreeColumns()];
        HashSet<int> known =
        [
            .. free.Where(column =>
                sensors.Find(data[column].Text).Sensor >= 0 && (IsNamed(column) || !IsNumber(column))
            ),
        ];

        // The first row may be of a sensor that is not in the list. A column "id" of numbers may only count the rows.
        int sensorColumn = known
            .Order()
            .Concat(free.Where(IsNamed))
            .OrderBy(IsNumber)
            .ThenBy(column => !known.Contains(column))
            .ThenBy(column => Header[column].Text.Equals("id", StringComparison.OrdinalIgnoreCase))
            .FirstOrDefault(-1);
        int unitColumn = free.FirstOrDefault(column => Headings.NamesUnit(Header[column].Text), -1);
        int[] rest = [.. free.Where(column => column != sensorColumn && column != unitColumn)];
        int valueColumn = sensorColumn < 0 ? -1 : FindValueColumn(table, rest, null, valueHeading);
        if (sensorColumn >= 0 && valueColumn < 0 && valueHeading is null && rest.Length == 1)
        {
            valueColumn = rest[0];
        }

        return valueColumn >= 0
                ? this with
                {
                    SensorColumn = sensorColumn,
                    ValueColumn = valueColumn,
                    UnitColumn = unitColumn,
                }
            : known.Count > 0 && rest.Length > 0 ? throw NoValueColumn(table, rest)
            : null;
    }

    private Layout? AsOneLogger(Table table, IReadOnlyList<Row> above, SensorIndex sensors, string? valueHeading)
    {
        string[] names = [table.Sheet ?? "", Path.GetFileNameWithoutExtension(table.Path)];
        string[] titles =
        [
            .. above
                .Where(row => row.Line < Header.Line)
                .Take(20)
                .SelectMany(row => row.Cells.Take(8))
                .Select(cell => cell.Text)
                .Where(text => text.Length is > 0 and < 200),
        ];
        int sensor = names.Select(name => sensors.Find(name).Sensor).FirstOrDefault(found => found >= 0, -1);
        bool isGuess = sensor < 0;
        int[] mentioned = isGuess
            ? [.. titles.Concat(names).Select(sensors.FindWithin).Where(found => found >= 0).Distinct()]
            : [sensor];
        sensor =
            mentioned.Length == 1 ? mentioned[0]
            : sensors.Sensors.Count == 1 ? 0
            : -1;
        int column =
            sensor < 0 ? -1 : FindValueColumn(table, [.. FreeColumns()], sensors.Sensors[sensor].Kind, valueHeading);
        return column < 0
            ? null
            : this with
            {
                Columns = [(column, sensor)],
                UnitColumn = FreeColumns().FirstOrDefault(other => Headings.NamesUnit(Header[other].Text), -1),
                IsLastResort = mentioned.Length == 0,
                Assumption = isGuess
                    ? $"column {UserText.Quote(Header[column].Text)} is taken to be sensor {UserText.Quote(sensors.Sensors[sensor].Id)}"
                    : null,
            };
    }

    private int FindValueColumn(Table table, int[] columns, SensorKind? kind, string? valueHeading)
    {
        bool IsChosen(string heading) =>
            heading.Equals(valueHeading, StringComparison.OrdinalIgnoreCase)
            || Headings.SplitUnit(heading).Name.Equals(valueHeading, StringComparison.OrdinalIgnoreCase);
        int[] found = [.. columns.Where(column => IsChosen(Header[column].Text))];
        found = found.Length > 0 ? found : [.. columns.Where(column => Headings.NamesValue(Header[column].Text, kind))];
        return found.Length > 1 ? throw NoValueColumn(table, found) : found.FirstOrDefault(-1);
    }

    private InputException NoValueColumn(Table table, int[] columns) =>
        table.Error(
            Header.Line,
            $"which of {UserText.QuoteAll([.. columns.Select(column => Header[column].Text)])} holds the readings? Say so with --value-column"
        );
}
