namespace LeakEdge.Hydraulics.Inp;

/// <summary>A model while it is being read. It starts with what everything else refers to: options, patterns and curves.</summary>
internal sealed class ModelDraft
{
    private const int MaximumSeries = 1_000_000;

    private readonly IdTable<List<double>> _multipliers = new("pattern", MaximumSeries);
    private readonly IdTable<List<(double X, double Y, int Line)>> _points = new("curve", MaximumSeries);
    private readonly Dictionary<(int Index, double XUnit, double YUnit), Curve> _curves = [];
    private readonly List<Pattern> _patterns = [];

    public ModelDraft(InpDocument document)
    {
        Document = document;
        (Options, Units, string defaultPattern) = OptionsReader.ReadOptions(document);

        List<string> patternIds = [];
        foreach (InpRow row in document.Rows(Section.Patterns))
        {
            int pattern = _multipliers.Find(row[0]);
            if (pattern < 0)
            {
                pattern = _multipliers.Add(row, []);
                patternIds.Add(row[0]);
            }

            for (int word = 1; word < row.Count; word++)
            {
                _multipliers[pattern].Add(row.Number(word, "a multiplier"));
            }
        }

        _patterns.AddRange(
            patternIds.Zip(_multipliers.Items, (id, multipliers) =>
                new Pattern(id, multipliers.Count > 0 ? [.. multipliers] : [1])
            )
        );
        DefaultPattern = _multipliers.Find(defaultPattern) is >= 0 and int index ? _patterns[index] : null;

        foreach (InpRow row in document.Rows(Section.Curves))
        {
            int curve = _points.Find(row[0]) is >= 0 and int known ? known : _points.Add(row, []);
            _points[curve].Add((row.Number(1, "the curve's x value"), row.Number(2, "the curve's y value"), row.Line));
        }
    }

    public InpDocument Document { get; }

    public HydraulicOptions Options { get; set; }

    public InpUnits Units { get; }

    public IReadOnlyList<Pattern> Patterns => _patterns;

    public Pattern? DefaultPattern { get; }

    public IdTable<Node> Nodes { get; } = new("node", Network.MaximumNodes);

    public IdTable<Link> Links { get; } = new("link", Network.MaximumLinks);

    /// <summary>The pattern that a word names; null if the row has no such word.</summary>
    public Pattern? PatternAt(InpRow row, int word) =>
        row[word].Length == 0 ? null : _patterns[_multipliers.Require(row, word)];

    /// <summary>The curve that a word names, in SI. Only its use tells a curve's units, and only curves in use need be sound.</summary>
    public Curve CurveAt(InpRow row, int word, double xUnit, double yUnit)
    {
        int index = _points.Require(row, word);
        if (_curves.TryGetValue((index, xUnit, yUnit), out Curve? curve))
        {
            return curve;
        }

        List<(double X, double Y, int Line)> points = _points[index];
        for (int point = 1; point < points.Count; point++)
        {
            if (points[point].X <= points[point - 1].X)
            {
                throw Document.Error(
                    points[point].Line,
                    $"the x values of curve {row.Quote(word)} must rise from each point to the next"
                );
            }
        }

        return _curves[(index, xUnit, yUnit)] = new Curve(
            [.. points.Select(point => point.X * xUnit)],
            [.. points.Select(point => point.Y * yUnit)]
        );
    }
}
