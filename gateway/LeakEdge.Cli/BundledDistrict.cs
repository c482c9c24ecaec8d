namespace LeakEdge.Cli;

/// <summary>The sample district of samples/district, carried inside the program.</summary>
internal static class BundledDistrict
{
    public static string ModelText => Read("model.inp");

    public static string SensorsText => Read("sensors.csv");

    private static string Read(string name)
    {
        using var reader = new StreamReader(
            typeof(BundledDistrict).Assembly.GetManifestResourceStream("district/" + name)!
        );
        return reader.ReadToEnd();
    }
}
