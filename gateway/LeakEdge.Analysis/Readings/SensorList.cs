using System.Collections;
using LeakEdge.Analysis.Readings.Tables;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Readings;

/// <summary>A sensor list (<c>id,kind,element,unit</c>) that remembers where each row came from.</summary>
internal sealed class SensorList : IReadOnlyList<Sensor>
{
    public const int MaximumSensors = 2000;
    public const int MaximumIdLength = 100;
    public const long MaximumBytes = 16 << 20;

    private static readonly string[][] ColumnNames =
    [
        ["id", "sensor id", "sensor", "logger id", "logger", "tag", "name"],
        ["kind", "type", "sensor kind", "sensor type", "quantity"],
        ["element", "element id", "model id", "model element", "node", "node id"],
        ["unit", "units"],
    ];

    private readonly List<(Sensor Sensor, string File, int Line)> _rows = [];
    private readonly Dictionary<string, int> _lineById = new(IdComparer.Instance);

    private SensorList() { }

    public int Count => _rows.Count;

    public Sensor this[int index] => _rows[index].Sensor;

    /// <summary>Reads a text file or a workbook.</summary>
    public static SensorList Read(string path, ReadingsFormat? format = null, Action<string>? warn = null) =>
        From(Table.Open(path, MaximumBytes, (format ?? new()) with { Delimiter = null }, warn), path);

    public static SensorList Parse(string text, string name = "sensors.csv") =>
        From([DelimitedText.Open(new StringReader(text), name, null)], name);

    public static void Write(IEnumerable<Sensor> sensors, TextWriter output)
    {
        output.Write("id,kind,element,unit\n");
        foreach (Sensor sensor in sensors)
        {
            output.Write(
                $"{CsvText.Escape(sensor.Id)},{sensor.Kind.ToString().ToLowerInvariant()},{CsvText.Escape(sensor.Element)},{CsvText.Escape(sensor.Unit)}\n"
            );
        }
    }

    /// <summary>An error about one sensor: with its file and line if the list was read from one, else with its id.</summary>
    public static InputException Error(IReadOnlyList<Sensor> sensors, int index, string cause) =>
        sensors is SensorList list
            ? new InputException(list._rows[index].File, list._rows[index].Line, cause)
            : new InputException($"sensor {UserText.Quote(sensors[index].Id)}: {cause}");

    public int LineOf(int index) => _rows[index].Line;

    public IEnumerator<Sensor> GetEnumerator() => _rows.Select(row => row.Sensor).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static SensorList From(IEnumerable<Table> tables, string name)
    {
        var list = new SensorList();
        InputException? nearMiss = null;
        bool hasHeader = false;
        foreach (Table table in tables)
        {
            int[]? columns = null;
            foreach (Row row in table.Rows)
            {
                int[] found = FindColumns(row);
                if (found.All(column => column >= 0))
                {
                    (columns, hasHeader) = (found, true);
                }
                else if (columns is null && found.Count(column => column >= 0) >= 2)
                {
                    string lacking = ColumnNames[Array.IndexOf(found, -1)][0];
                    nearMiss ??= table.Error(
                        row.Line,
                        $"the header has no column '{lacking}'; a sensor list needs id, kind, element and unit"
                    );
                }
                else if (columns is not null && !IsComment(row, columns))
                {
                    list.Add(table, row, columns);
                }
            }
        }

        return list.Count > 0
            ? list
            : throw (
                hasHeader
                    ? new InputException(name, "the list has no sensors")
                    : nearMiss ?? new InputException(name, 1, "there is no header id,kind,element,unit")
            );
    }

    private static bool IsComment(Row row, int[] columns) =>
        (row.Width == 1 && !row[0].Text.Any(char.IsLetterOrDigit))
        || (row[0].Text.StartsWith('#') && Headings.KindOf(row[columns[1]].Text) is null);

    private static int[] FindColumns(Row row)
    {
        string[] headings =
        [
            .. row.Cells.Select(cell => string.Join(' ', Headings.WordsOf(cell.Text)).ToLowerInvariant()),
        ];
        return
        [
            .. ColumnNames.Select(names =>
                names.Select(name => Array.IndexOf(headings, name)).FirstOrDefault(column => column >= 0, -1)
            ),
        ];
    }

    private void Add(Table table, Row row, int[] columns)
    {
        string[] cells = [.. columns.Select(column => Headings.TidyId(row[column].Text))];
        if (Array.IndexOf(cells, "") is >= 0 and int empty)
        {
            throw table.Error(row.Line, $"the {ColumnNames[empty][0]} is missing in {row.Quote()}");
        }

        string id = cells[0];
        if (id.Length > MaximumIdLength || id.Any(char.IsControl))
        {
            throw table.Error(
                row.Line,
                $"the id {UserText.Quote(id)} "
                    + (
                        id.Length > MaximumIdLength
                            ? $"has more than {MaximumIdLength} characters"
                            : "has a control character; if the file is in another code page, give --encoding"
                    )
            );
        }

        SensorKind kind = Headings.KindOf(cells[1])
            ?? throw table.Error(row.Line, $"the kind {UserText.Quote(cells[1])} is not pressure, flow or level");
        if (SensorUnit.Find(cells[3]) is not { } unit || !unit.Kinds.Contains(kind))
        {
            throw table.Error(
                row.Line,
                $"{UserText.Quote(cells[3])} is not a unit of {kind.ToString().ToLowerInvariant()}; use one of {string.Join(", ", SensorUnit.SymbolsFor(kind))}"
            );
        }

        if (!_lineById.TryAdd(id, row.Line))
        {
            throw table.Error(
                row.Line,
                $"the id {UserText.Quote(id)} is already on line {_lineById[id]}; letter case does not tell ids apart"
            );
        }

        if (Count == MaximumSensors)
        {
            throw table.Error(row.Line, $"the limit is {MaximumSensors:N0} sensors");
        }

        _rows.Add((new Sensor(id, kind, cells[2], unit.Symbol), table.Name, row.Line));
    }
}
