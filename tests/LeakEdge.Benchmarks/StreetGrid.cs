using System.Text;

namespace LeakEdge.Benchmarks;

internal static class StreetGrid
{
    /// <summary>A square model of any size. Every street runs through from west to east, and every fifth from north to south.</summary>
    public static string Model(int side)
    {
        var text = new StringBuilder("[OPTIONS]\nUnits LPS\n[RESERVOIRS]\nR 70\n[JUNCTIONS]\n");
        text.AppendJoin("", Enumerable.Range(0, side * side).Select(node => $"{node} 0 0.04\n"))
            .Append("[PIPES]\nfeed R 0 10 600 120\n");
        for (int node = 0; node < side * side; node++)
        {
            (int row, int column) = Math.DivRem(node, side);
            text.Append(column > 0 ? $"e{node} {node - 1} {node} 60 {(row % 15 == 0 ? 300 : 100)} 120\n" : "");
            text.Append(
                row > 0 && column % 5 == 0
                    ? $"s{node} {node - side} {node} 60 {(column % 15 == 0 ? 300 : 100)} 120\n"
                    : ""
            );
        }

        return text.ToString();
    }
}
