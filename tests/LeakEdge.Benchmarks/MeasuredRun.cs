using System.Diagnostics;
using LeakEdge.Input;

namespace LeakEdge.Benchmarks;

/// <summary>One whole process, from its start to its exit. Memory and processor time are sampled every 20 ms.</summary>
internal sealed record MeasuredRun(double WallSeconds, double CpuSeconds, double PeakMegabytes, string Output)
{
    public static MeasuredRun Of(string program, params string[] arguments)
    {
        long start = Stopwatch.GetTimestamp();
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        (Task<string> output, Task<string> error) = (
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        (double cpuSeconds, long peakBytes) = (0, 0);
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                (cpuSeconds, peakBytes) = (
                    process.TotalProcessorTime.TotalSeconds,
                    Math.Max(peakBytes, process.PeakWorkingSet64)
                );
            }
            catch (Exception ended) when (ended is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                // It ended between the wait and the look.
            }
        }

        return process.ExitCode == 0
            ? new MeasuredRun(Stopwatch.GetElapsedTime(start).TotalSeconds, cpuSeconds, peakBytes / 1e6, output.Result)
            : throw new InputException($"{program} failed: {error.Result}");
    }

    public static MeasuredRun MedianOfThree(string program, params string[] arguments) =>
        Enumerable.Range(0, 3).Select(_ => Of(program, arguments)).OrderBy(run => run.WallSeconds).ElementAt(1);

    public override string ToString() =>
        $"{WallSeconds, 6:F2} s wall {CpuSeconds, 6:F2} s CPU {PeakMegabytes, 5:F0} MB";
}
