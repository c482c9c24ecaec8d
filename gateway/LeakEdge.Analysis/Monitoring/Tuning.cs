namespace LeakEdge.Analysis.Monitoring;

internal static class Tuning
{
    private static readonly Dictionary<string, double> Values = (Environment.GetEnvironmentVariable("TUNE") ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries).ToDictionary(p => p.Split('=')[0], p => double.Parse(p.Split('=')[1], System.Globalization.CultureInfo.InvariantCulture));

    public static double Get(string name, double value) => Values.GetValueOrDefault(name, value);

    public static bool Trace { get; } = Get("trace", 0) > 0;
}
