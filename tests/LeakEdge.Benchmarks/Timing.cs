using System.Diagnostics;

namespace LeakEdge.Benchmarks;

/// <summary>How long some work took. On a busy machine only the processor time, of all the process's threads, can be trusted.</summary>
internal readonly record struct Timing(double WallMilliseconds, double CpuMilliseconds)
{
    public static Timing Of(Action work)
    {
        (long start, TimeSpan cpu) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        work();
        return new Timing(
            Stopwatch.GetElapsedTime(start).TotalMilliseconds,
            (Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds
        );
    }

    /// <summary>Repeats the work, and takes the median of the later half, when it is warm.</summary>
    public static Timing Warm(int rounds, Action work) =>
        MedianOfLaterHalf([.. Enumerable.Range(0, rounds).Select(_ => Of(work))]);

    public static Timing MedianOfLaterHalf(IReadOnlyList<Timing> rounds)
    {
        Timing[] warm = [.. rounds.Skip(rounds.Count / 2)];
        double Median(Func<Timing, double> time) => warm.Select(time).Order().ElementAt(warm.Length / 2);
        return new Timing(Median(round => round.WallMilliseconds), Median(round => round.CpuMilliseconds));
    }

    public override string ToString() => $"{WallMilliseconds, 9:F1} ms wall {CpuMilliseconds, 9:F1} ms CPU";
}
