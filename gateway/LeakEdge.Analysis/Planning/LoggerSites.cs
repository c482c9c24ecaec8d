using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Tables;
using LeakEdge.Readings.Text;

namespace LeakEdge.Analysis.Planning;

/// <summary>The junctions at which a logger may be fitted.</summary>
internal static class LoggerSites
{
    public static bool IsHydrant(Node node) =>
        node.IsJunction && node.Tag?.Contains("hydrant", StringComparison.OrdinalIgnoreCase) == true;

    public static int[] AllJunctions(Network network) => network.NodesWhere(node => node.IsJunction);

    /// <summary>The outlet of each PRV, and the first junction below each reservoir.</summary>
    public static HashSet<int> Inlets(Network network)
    {
        bool IsReservoir(int node) => network.Nodes[node].Kind == NodeKind.Reservoir;
        HashSet<int> inlets = [];
        foreach (Link link in network.Links)
        {
            if (link.Kind == LinkKind.PressureReducingValve || IsReservoir(link.From))
            {
                inlets.Add(link.To);
            }
            else if (IsReservoir(link.To))
            {
                inlets.Add(link.From);
            }
        }

        return inlets;
    }

    /// <summary>The junctions that the model tags as hydrants; all of them if it tags none.</summary>
    public static int[] Usual(Network network) =>
        network.NodesWhere(IsHydrant) is { Length: > 0 } hydrants ? hydrants : AllJunctions(network);

    /// <summary>
    /// Reads junction ids from the first column of a text file or a workbook's first sheet. A heading is skipped.
    /// </summary>
    /// <exception cref="InputException">An id is not that of a junction, or there is none.</exception>
    public static int[] Read(string path, Network network, string? encoding = null, Action<string>? warn = null)
    {
        string[] headings = ["id", "node", "node id", "junction", "junction id", "hydrant", "element", "name", "site"];
        var sites = new List<int>();
        var format = new ReadingsFormat { Encoding = encoding };
        foreach (Table table in Table.Open(path, SensorList.MaximumBytes, format, warn).Take(1))
        {
            foreach (Row row in table.Rows)
            {
                string id = CsvText.Unguard(row[0].Text);
                bool isHeading =
                    sites.Count == 0 && headings.Contains(id.Replace('_', ' '), StringComparer.OrdinalIgnoreCase);
                if (network.FindNode(id) is >= 0 and int node && network.Nodes[node].IsJunction)
                {
                    sites.Add(node);
                }
                else if (!isHeading && !id.StartsWith('#'))
                {
                    throw table.Error(row.Line, $"the model has no junction {UserText.Quote(id)}");
                }
            }
        }

        return sites.Count > 0
            ? [.. sites.Distinct()]
            : throw new InputException(path, "it names no junction; give one junction's id on each line");
    }

    /// <summary>The street of a pipe at the junction, if the model gives one.</summary>
    public static string? StreetAt(Network network, int node) =>
        network
            .LinksAt(node)
            .ToArray()
            .Select(link => network.Links[link].Comment)
            .FirstOrDefault(comment => comment is { Length: > 0 and <= 60 });
}
