using LeakEdge.Cli.Printing;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Cli.Common;

/// <summary>
/// Shows how far the monitor has come while a command waits for it, in this process or in the running gateway.
/// </summary>
internal static class MonitorProgress
{
    public static Task OrderAsync(Terminal terminal, Site site, Order order, CancellationToken cancellation) =>
        WhileAsync(terminal, site, () => site.OrderAsync(order, cancellation));

    public static Task WhileAsync(Terminal terminal, Site site, Func<Task> work)
    {
        DateTimeOffset? first = null;
        double? ShareDone(Sql sql)
        {
            DateTimeOffset? analysed = MonitorStatus.Read(sql).LastHour;
            first ??= analysed ?? sql.FirstHourFrom(DateTimeOffset.MinValue);
            double? share = ReanalysisRequest.Read(sql)?.ShareDone ?? (analysed - first) / (sql.NewestHour() - first);
            return share is >= 0 and <= 1 ? share : null;
        }

        return ProgressBar.WhileAsync(terminal, "Analysing", work, () => site.Database.Read(ShareDone));
    }
}
