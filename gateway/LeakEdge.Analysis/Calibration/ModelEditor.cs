// Writes a correction into a model's own text, so that its layout, comments and unread sections all stay.
// A pipe's friction is multiplied by f through its roughness:
//
//     Hazen-Williams  C′ = C·f^(−1/1.852)        Chezy-Manning  n′ = n·√f        Darcy-Weisbach  λ(ε′) = f·λ(ε) at 0.5 m/s
//
// Where no ε′ will do, as when a smooth pipe should be smoother still, the rest goes into the bore.

using System.Globalization;
using System.Text.RegularExpressions;
using LeakEdge.Hydraulics;
using LeakEdge.Hydraulics.Inp;
using MathNet.Numerics.RootFinding;

namespace LeakEdge.Analysis.Calibration;

internal sealed partial class ModelEditor(string text, Network network)
{
    private const double UsualSpeedMps = 0.5;
    private const double MostRoughnessOfBore = 0.05;

    private readonly string[] _lines = AfterLineEnd().Split(text);
    private readonly InpDocument _document = new(text, network.Name);
    private readonly InpUnits _units = new(network.Options.FlowUnit, null, 1);
    private readonly List<string> _statuses = [];

    public string Text
    {
        get
        {
            string newLine = _lines[0][_lines[0].TrimEnd('\r', '\n').Length..];
            int end = Array.FindIndex(_lines, EndHeading().IsMatch) is >= 0 and int found ? found : _lines.Length;
            string[] section =
                _statuses.Count == 0
                    ? []
                    : ["", "[STATUS]", ";From leakedge calibrate: check these in the street", .. _statuses, ""];
            return string.Concat([.. _lines[..end], .. section.Select(line => line + newLine), .. _lines[end..]]);
        }
    }

    public void ScaleResistance(int link, double factor)
    {
        Link pipe = network.Links[link];
        if (network.Options.Formula != HeadLossFormula.DarcyWeisbach)
        {
            Edit(pipe.Line, 5, roughness =>
                roughness
                * Math.Pow(
                    factor,
                    network.Options.Formula == HeadLossFormula.ChezyManning
                        ? 0.5
                        : -1 / PipeFriction.HazenWilliamsExponent
                )
            );
            return;
        }

        // A thin pipe needs more speed to be turbulent, and in laminar flow roughness does nothing.
        double flow = Math.Max(UsualSpeedMps, 0.01 / pipe.Diameter) * PipeFriction.Area(pipe.Diameter);
        double Loss(double height, double bore) =>
            PipeFriction.Darcy(flow, bore, height, network.Options.KinematicViscosity).Factor / Math.Pow(bore, 5);
        double Excess(double height, double bore) =>
            Math.Log(Loss(height, bore) / (factor * Loss(pipe.Roughness, pipe.Diameter)));
        double height = Root(
            height => Excess(height, pipe.Diameter),
            Math.Min(1e-6, pipe.Roughness),
            Math.Max(MostRoughnessOfBore * pipe.Diameter, pipe.Roughness)
        );
        Edit(pipe.Line, 5, _ => height / _units.RoughnessHeight);
        if (Math.Abs(Excess(height, pipe.Diameter)) > 1e-4)
        {
            Edit(pipe.Line, 4, bore => bore * Root(share => -Excess(height, share * pipe.Diameter), 0.4, 2.5));
        }
    }

    /// <param name="factors">By node. Supplies, which are negative demands, stay.</param>
    public void ScaleDemands(double[] factors)
    {
        foreach (
            (Section section, int word) in (ReadOnlySpan<(Section, int)>)[(Section.Junctions, 2), (Section.Demands, 1)]
        )
        {
            foreach (InpRow row in _document.Rows(section))
            {
                if (network.FindNode(row[0]) is >= 0 and int node && network.Nodes[node].BaseDemand > 0)
                {
                    Edit(row.Line, word, demand => demand * factors[node]);
                }
            }
        }
    }

    public void Switch(int link)
    {
        string id = network.Links[link].Id;
        _statuses.Add(
            $" {(id.Any(char.IsWhiteSpace) ? $"\"{id}\"" : id)} {(network.Links[link].InitialStatus == LinkStatus.Closed ? "Open" : "Closed")}"
        );
    }

    /// <summary>False, with nothing changed, for a valve that takes its setting from [STATUS] or from controls.</summary>
    /// <param name="control">As in <see cref="Correction.HeadShiftsM"/>.</param>
    public bool TryShiftHead(int control, double metres)
    {
        if (control < 0)
        {
            Edit(network.Nodes[~control].Line, 1, head => head + (metres / _units.Length), "0.###");
            return true;
        }

        Link valve = network.Links[control];
        bool isPlain =
            valve.InitialSetting > 0
            && valve.InitialSetting + metres > 0
            && !ModelWeek.OperatedLinks(network).Contains(control)
            && _document.Rows(Section.Status).All(row => row[0] != valve.Id);
        Edit(valve.Line, 5, setting => isPlain ? setting * (1 + (metres / valve.InitialSetting)) : setting, "0.###");
        return isPlain;
    }

    /// <summary>Of a rising function; the nearer end if it has none between them.</summary>
    private static double Root(Func<double, double> function, double least, double most) =>
        function(least) >= 0 ? least
        : function(most) <= 0 ? most
        : Bisection.FindRoot(function, least, most, 1e-9, 200);

    [GeneratedRegex(@"(?<=\n|\r(?!\n))")]
    private static partial Regex AfterLineEnd();

    [GeneratedRegex(@"^[\s\uFEFF\u001A\0]*\[\s*END\s*(\]|$)", RegexOptions.IgnoreCase)]
    private static partial Regex EndHeading();

    [GeneratedRegex(
        """
            "[^"]*"?|[^\s\uFEFF\u001A\0][^ \t\r\n]*
            """
    )]
    private static partial Regex Word();

    private void Edit(int line, int word, Func<double, double> change, string format = "G5")
    {
        string whole = _lines[line - 1];
        if (
            Word().Matches(whole.Split(';')[0]).ElementAtOrDefault(word) is { } found
            && double.TryParse(found.Value.Trim('"'), CultureInfo.InvariantCulture, out double value)
            && change(value) is var changed
            && changed != value
        )
        {
            _lines[line - 1] =
                whole[..found.Index]
                + changed.ToString(format, CultureInfo.InvariantCulture)
                + whole[(found.Index + found.Length)..];
        }
    }
}
