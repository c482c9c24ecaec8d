namespace LeakEdge.Benchmarks;

/// <summary>A measurement that is chosen by name on the command line. Every class that implements this is found.</summary>
internal interface IBenchmark
{
    string Name { get; }

    /// <summary>Its arguments, and what it measures.</summary>
    string Usage { get; }

    void Run(string[] arguments);
}
