using System;
using System.Collections.Generic;
using System.Linq;

namespace LeakEdge.Logger.Sim;

/// <summary>Runs many simulated loggers on one thread, their wakes in order of time.</summary>
internal sealed class SimulatedFleet(IEnumerable<SimulatedLogger> loggers)
{
    /// <summary>Loggers may be added and replaced between runs.</summary>
    public List<SimulatedLogger> Loggers { get; } = [.. loggers];

    /// <param name="beforeWake">Gets each wake's time, which never falls: the place to move a gateway's clock.</param>
    public void RunUntil(DateTimeOffset time, Action<DateTimeOffset>? beforeWake = null)
    {
        var due = new PriorityQueue<int, (DateTimeOffset, int)>(
            Loggers.Select((logger, i) => (i, (logger.NextWake, i)))
        );
        while (due.TryDequeue(out int index, out _) && Loggers[index].NextWake < time)
        {
            SimulatedLogger logger = Loggers[index];
            beforeWake?.Invoke(logger.NextWake);
            logger.RunNextWake();
            due.Enqueue(index, (logger.NextWake, index));
        }

        foreach (SimulatedLogger logger in Loggers)
        {
            logger.RunUntil(time);
        }
    }
}
