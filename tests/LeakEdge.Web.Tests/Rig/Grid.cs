using System.Globalization;
using System.Text;

namespace LeakEdge.Web.Tests.Rig;

internal static class Grid
{
    /// <summary>A square of 100 m pipes, with junction J{row}_{column} and pipes H and V to its right and below. Reservoir R feeds the corner.</summary>
    /// <param name="place">A junction's coordinates from its column and row, or null for none. The reservoir is in column -1.</param>
    public static string Model(int side, Func<int, int, (double X, double Y)?> place, string street = "")
    {
        StringBuilder junctions = new(),
            pipes = new("FEED R J0_0 100 400 120\n"),
            coordinates = new(place(-1, 0) is var (sourceX, sourceY) ? $"R {sourceX} {sourceY}\n" : "");
        foreach ((int row, int column) in Enumerable.Range(0, side * side).Select(index => Math.DivRem(index, side)))
        {
            string id = $"{row}_{column}";
            junctions.Append(CultureInfo.InvariantCulture, $"J{id} 0 {20.0 / (side * side)}\n");
            pipes.Append(column + 1 < side ? $"H{id} J{id} J{row}_{column + 1} 100 100 120 ;{street}\n" : "");
            pipes.Append(row + 1 < side ? $"V{id} J{id} J{row + 1}_{column} 100 100 120 ;{street}\n" : "");
            coordinates.Append(place(column, row) is var (x, y) ? $"J{id} {x} {y}\n" : "");
        }

        return $"[RESERVOIRS]\nR 60\n[JUNCTIONS]\n{junctions}[PIPES]\n{pipes}[COORDINATES]\n{coordinates}[OPTIONS]\nUNITS LPS\n";
    }
}
