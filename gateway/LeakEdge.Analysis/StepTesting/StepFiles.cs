using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Readings.Tables;
using LeakEdge.Readings.Text;

namespace LeakEdge.Analysis.StepTesting;

/// <summary>
/// The list of valves that can be shut, and the table of steps that a crew fills in. Either may be text or a workbook's
/// first sheet.
/// </summary>
internal static class StepFiles
{
    public const int MostResults = 1000;

    private const int MostBytes = 16 << 20;
    private const double MostLps = 30_000;

    /// <summary>
    /// One link's id in the first column of each row. A heading and lines that start with # are skipped.
    /// </summary>
    public static int[] ReadValves(string path, Network network, Action<string>? warn = null)
    {
        string[] headings = ["id", "link", "pipe", "valve", "element", "name"];
        List<int> links = [];
        foreach (Table table in Table.Open(path, MostBytes, new ReadingsFormat(), warn).Take(1))
        {
            foreach (Row row in table.Rows)
            {
                string id = CsvText.Unguard(row[0].Text);
                bool isHeading =
                    links.Count == 0 && headings.Contains(id.Split(' ', '_')[0], StringComparer.OrdinalIgnoreCase);
                if (network.FindLink(id) >= 0 || !(isHeading || id.StartsWith('#')))
                {
                    links.Add(LinkOf(id, network, table, row));
                }
            }
        }

        return links.Count > 0
            ? [.. links.Distinct()]
            : throw new InputException(path, "it names no valve; give one pipe's or valve's id on each line");
    }

    /// <summary>Rows with neither flow are steps that were not taken.</summary>
    public static List<StepResult> ReadResults(string path, Network network, Action<string>? warn = null)
    {
        List<StepResult> results = [];
        foreach (Table table in Table.Open(path, MostBytes, new ReadingsFormat(), warn).Take(1))
        {
            string[]? headings = null;
            foreach (Row row in table.Rows)
            {
                if (headings is null)
                {
                    headings = [.. row.Cells.Select(cell => cell.Text.ToLowerInvariant().Replace(' ', '_'))];
                    bool hasFlows = headings.Contains("before_lps") && headings.Contains("shut_lps");
                    if (!hasFlows || !headings.Any(IsValveHeading))
                    {
                        throw table.Error(
                            row.Line,
                            "the headings must include before_lps, shut_lps and valve_1, as in the file from --out"
                        );
                    }
                }
                else if (ResultOf(row, headings, network, table) is { } result)
                {
                    if (results.Count == MostResults)
                    {
                        throw table.Error(row.Line, $"there are more than {MostResults} steps");
                    }

                    results.Add(result);
                }
            }
        }

        return results;
    }

    /// <summary>The steps that were taken, then those planned with their flows blank.</summary>
    public static void Write(
        TextWriter output,
        Network network,
        IReadOnlyList<StepResult> taken,
        IReadOnlyList<Step> planned
    )
    {
        static string Lps(double flowM3s) => CsvText.Number(1000 * flowM3s, 4);
        (string Start, int[] Valves)[] rows =
        [
            .. taken.Select(step => ($"done,{Lps(step.BeforeM3s)},{Lps(step.ShutM3s)}", step.Valves)),
            .. planned.Select(step => ($"{step.Number},,", step.Section.Valves)),
        ];
        int width = rows.Select(row => row.Valves.Length).Append(1).Max();
        IEnumerable<string> valveHeadings = Enumerable.Range(1, width).Select(column => $"valve_{column}");
        output.WriteLine("step,before_lps,shut_lps," + string.Join(',', valveHeadings));
        foreach ((string start, int[] valves) in rows)
        {
            IEnumerable<string> ids = valves.Select(valve => CsvText.Escape(network.Links[valve].Id));
            output.WriteLine(string.Join(',', [start, .. ids, .. Enumerable.Repeat("", width - valves.Length)]));
        }
    }

    /// <summary>Null unless both are flows in L/s, and the first is above zero.</summary>
    public static StepResult? Result(int[] valves, string beforeLps, string shutLps) =>
        NumberText.TryParse(beforeLps.Trim(), out NumberText before)
        && NumberText.TryParse(shutLps.Trim(), out NumberText shut)
        && (before.Value, shut.Value) is (> 0 and < MostLps, >= 0 and < MostLps)
            ? new StepResult(valves, before.Value / 1000, shut.Value / 1000)
            : null;

    private static bool IsValveHeading(string heading) => heading.StartsWith("valve", StringComparison.Ordinal);

    private static StepResult? ResultOf(Row row, string[] headings, Network network, Table table)
    {
        Cell before = row[Array.IndexOf(headings, "before_lps")];
        Cell shut = row[Array.IndexOf(headings, "shut_lps")];
        if (before.IsEmpty && shut.IsEmpty)
        {
            return null;
        }

        IEnumerable<Cell> named = row
            .Cells.Take(headings.Length)
            .Where((cell, column) => IsValveHeading(headings[column]) && !cell.IsEmpty);
        int[] valves = [.. named.Select(cell => LinkOf(CsvText.Unguard(cell.Text), network, table, row))];
        if (valves.Length == 0)
        {
            throw table.Error(row.Line, "the step names no valve");
        }

        string flows = $"{UserText.Quote(before.Text)} and {UserText.Quote(shut.Text)}";
        return Result(valves, before.Text, shut.Text)
            ?? throw table.Error(row.Line, $"a step needs both flows in L/s, not {flows}");
    }

    private static int LinkOf(string id, Network network, Table table, Row row) =>
        network.FindLink(id) is >= 0 and int link
            ? link
            : throw table.Error(row.Line, $"the model has no pipe or valve {UserText.Quote(id)}");
}
