using LeakEdge.Benchmarks;
using LeakEdge.Input;

IBenchmark[] benchmarks =
[
    .. typeof(IBenchmark)
        .Assembly.GetTypes()
        .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
        .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
        .OrderBy(benchmark => benchmark.Name),
];
if (benchmarks.FirstOrDefault(benchmark => benchmark.Name == args.FirstOrDefault()) is not { } chosen)
{
    Console.Error.WriteLine("usage: dotnet run -c Release --project tests/LeakEdge.Benchmarks -- NAME [ARGUMENTS]");
    Array.ForEach(benchmarks, benchmark => Console.Error.WriteLine($"  {benchmark.Name} {benchmark.Usage}"));
    return 2;
}

try
{
    chosen.Run(args[1..]);
    return 0;
}
catch (InputException problem)
{
    Console.Error.WriteLine("error: " + problem.Message);
    return 2;
}
