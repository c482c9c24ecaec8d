using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Loggers;

/// <summary>The settings that the gateway sends down to its loggers, as lines of <c>name=value</c>.</summary>
internal static class Configuring
{
    /// <summary>
    /// Adds to the settings that go down at the loggers' next calls. Returns each logger's whole list.
    /// </summary>
    /// <param name="loggerId">Null for every logger in service.</param>
    /// <param name="forgetsEarlier">
    /// Stops sending what was configured before; the logger keeps the values that it has.
    /// </param>
    public static List<(string Logger, string Settings)> Configure(
        this Site site,
        string? loggerId,
        IReadOnlyList<(string Name, string Value)> changes,
        bool forgetsEarlier = false
    )
    {
        foreach (var (name, value) in changes)
        {
            Check(name, value);
        }

        string[] lines = [.. changes.Select(change => $"{change.Name.ToLowerInvariant()}={change.Value}")];
        return site.Database.Write(sql =>
        {
            List<EnrolledLogger> loggers = loggerId is null
                ? sql.Loggers().FindAll(logger => logger.RevokedAt is null && !logger.IsBought())
                : [sql.OwnLogger(loggerId)];
            return loggers.ConvertAll(logger => (logger.Id, Save(sql, logger, lines, forgetsEarlier)));
        });
    }

    private static void Check(string name, string value)
    {
        string? refusal = value.Contains('\n')
            ? $"{name}: the value must be one line"
            : new LoggerSettings().Set(name, value, fromGateway: true);
        if (refusal is not null)
        {
            throw new InputException(refusal);
        }
    }

    /// <summary>Of several lines for one name, the one given last counts.</summary>
    private static string Save(Sql sql, EnrolledLogger logger, string[] lines, bool forgetsEarlier)
    {
        string[] earlier = forgetsEarlier ? [] : logger.Settings.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        IEnumerable<string> standing = lines.Reverse().Concat(earlier).DistinctBy(line => line.Split('=')[0]);
        string settings = string.Concat(standing.Order(StringComparer.Ordinal).Select(line => line + "\n"));
        if (settings.Length > Reply.MaxSettingsLength)
        {
            throw new InputException(
                $"the settings for {logger.Id} would have {settings.Length} characters, "
                    + $"and a reply carries {Reply.MaxSettingsLength}"
            );
        }

        sql.SaveSettings(logger, settings);
        return settings;
    }
}
