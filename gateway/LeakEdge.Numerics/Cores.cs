using System.Runtime.ExceptionServices;

namespace LeakEdge.Numerics;

/// <summary>
/// Shares out pieces of work that write nothing in common, so the answer is the same on any number of cores.
/// What a piece throws reaches the caller as it was thrown.
/// </summary>
internal static class Cores
{
    public static void ForEach(int count, Action<int> work)
    {
        if (count > 1 && Environment.ProcessorCount > 1)
        {
            Share(count, work);
            return;
        }

        for (int piece = 0; piece < count; piece++)
        {
            work(piece);
        }
    }

    public static (T First, T Second) Both<T>(Func<T> first, Func<T> second)
    {
        T[] results = Map(2, piece => piece == 0 ? first() : second());
        return (results[0], results[1]);
    }

    /// <summary>The pieces' results, in order.</summary>
    /// <param name="progress">Called with the share done, from any thread.</param>
    public static T[] Map<T>(int count, Func<int, T> work, Action<double>? progress = null)
    {
        var results = new T[count];
        int done = 0;
        ForEach(count, piece =>
        {
            results[piece] = work(piece);
            progress?.Invoke((double)Interlocked.Increment(ref done) / count);
        });

        return results;
    }

    private static void Share(int count, Action<int> work)
    {
        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, work);
        }
        catch (AggregateException problems)
        {
            ExceptionDispatchInfo.Throw(problems.InnerExceptions[0]);
        }
    }
}
