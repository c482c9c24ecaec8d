using System.Globalization;
using System.Text;

namespace LeakEdge.Web.Serving;

/// <param name="Labels">As <see cref="PrometheusText.Label"/> writes them, parted by commas; empty for none.</param>
/// <param name="Value">Null leaves the sample out.</param>
internal readonly record struct MetricSample(string Labels, double? Value);

/// <summary>
/// Writes metrics in Prometheus' text format. One whose name ends in _total is a counter, and any other a gauge.
/// </summary>
internal sealed class PrometheusText(string prefix)
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private readonly StringBuilder _text = new();

    public static string Label(string name, string value)
    {
        StringBuilder escaped = new StringBuilder(value)
            .Replace("\\", "\\\\")
            .Replace("\"", "\\\"")
            .Replace("\n", "\\n");
        return $"{name}=\"{escaped}\"";
    }

    public static double OneIf(bool isSo) => isSo ? 1 : 0;

    public void Add(string name, string help, double? value) => Add(name, help, [new MetricSample("", value)]);

    public void Add(string name, string help, IEnumerable<MetricSample> samples)
    {
        string type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        name = prefix + name;
        _text.Append(CultureInfo.InvariantCulture, $"# HELP {name} {help}\n# TYPE {name} {type}\n");
        foreach (MetricSample sample in samples.Where(sample => sample.Value is not null))
        {
            string labels = sample.Labels.Length > 0 ? $"{{{sample.Labels}}}" : "";
            _text.Append(CultureInfo.InvariantCulture, $"{name}{labels} {sample.Value:G13}\n");
        }
    }

    public override string ToString() => _text.ToString();
}
