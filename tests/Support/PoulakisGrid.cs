using System.Text;

namespace LeakEdge.Tests;

/// <summary>
/// The example network of Poulakis et al. (2003), from their description: five columns of six junctions that draw 50 L/s each,
/// fed at one corner from 52 m. Pipes narrow from 600 to 450 to 300 mm away from that corner. The paper gives no length for
/// the inlet pipe; it is 100 m here.
/// </summary>
internal static class PoulakisGrid
{
    private const int Columns = 5;
    private const int Rows = 6;

    /// <summary>The paper's case A.</summary>
    public static string[] Manometers { get; } = ["J6", "J9", "J13", "J18", "J21", "J25", "J30"];

    /// <summary>The paper's case B.</summary>
    public static string[] FlowMeters { get; } = ["P1", "P3", "P16", "P19", "P29", "P36", "P43"];

    public static string ModelText { get; } = Write();

    private static string Write()
    {
        List<string> pipes = ["P1 J1 J2 100 600 0.26"];
        void Join(int column, int row, int step, int lengthM)
        {
            int from = 2 + (column * Rows) + row;
            pipes.Add(
                $"P{pipes.Count + 1} J{from} J{from + step} {lengthM} {(column + row) switch { <= 1 => 600, <= 3 => 450, _ => 300 }} 0.26"
            );
        }

        for (int column = 0; column < Columns; column++)
        {
            for (int row = 0; row < Rows - 1; row++)
            {
                Join(column, row, 1, 1000);
            }

            for (int row = 0; row < Rows && column < Columns - 1; row++)
            {
                Join(column, row, Rows, 2000);
            }
        }

        return new StringBuilder("[OPTIONS]\nUnits LPS\nHeadloss D-W\n[RESERVOIRS]\nJ1 52\n[JUNCTIONS]\n")
            .AppendJoin('\n', Enumerable.Range(2, Columns * Rows).Select(node => $"J{node} 0 50"))
            .Append("\n[PIPES]\n")
            .AppendJoin('\n', pipes)
            .Append('\n')
            .ToString();
    }
}
