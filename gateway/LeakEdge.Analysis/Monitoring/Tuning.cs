namespace LeakEdge.Analysis.Monitoring;

internal static class Tuning
{
    private static readonly Dictionary<string, double> Values = (Environment.GetEnvironmentVariable("TUNE") ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries).ToDictionary(p => p.Split('=')[0], p => double.Parse(p.Split('=')[1], System.Globalization.CultureInfo.InvariantCulture));

    public static double Get(string name, double value) => Values.GetValueOrDefault(name, value);

    public static HashSet<object> Done { get; } = [];

    public static void Grid(Action<string> run)
    {
        var kept = new Dictionary<string, double>(Values);
        foreach (string set in (Environment.GetEnvironmentVariable("GRID") ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            foreach (string p in set.Split(','))
            {
                Values[p.Split('=')[0]] = double.Parse(p.Split('=')[1], System.Globalization.CultureInfo.InvariantCulture);
            }

            run(set);
            Values.Clear();
            kept.ToList().ForEach(k => Values[k.Key] = k.Value);
        }
    }

    public static bool Trace { get; } = Get("trace", 0) > 0;
}
