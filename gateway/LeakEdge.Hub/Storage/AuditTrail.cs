namespace LeakEdge.Hub.Storage;

/// <param name="Name">
/// The user; <see cref="AuditTrail.Console"/> for a command, and <see cref="AuditTrail.Local"/> with no login.
/// </param>
internal sealed record AuditEntry(
    DateTimeOffset At,
    string Name,
    string Action,
    string? Site = null,
    string? Event = null,
    string? Detail = null
);

/// <summary>The record of who did what. An entry is written in the transaction of the deed.</summary>
internal static class AuditTrail
{
    /// <summary>The brackets keep these apart from any user's name.</summary>
    public const string Console = "(console)";
    public const string Local = "(local)";

    public static void Record(this Session session, AuditEntry entry) =>
        session.Execute(
            "INSERT INTO audit (at, name, action, site, event, detail) VALUES ($1, $2, $3, $4, $5, $6)",
            entry.At,
            entry.Name,
            entry.Action,
            entry.Site,
            entry.Event,
            entry.Detail
        );

    /// <summary>Newest first.</summary>
    public static List<AuditEntry> Audit(this Session session, int limit, int skip = 0) =>
        session.Query(
            "SELECT at, name, action, site, event, detail FROM audit ORDER BY number DESC LIMIT $1 OFFSET $2",
            row => new AuditEntry(
                row.Time(),
                row.Text(),
                row.Text(),
                row.TextOrNull(),
                row.TextOrNull(),
                row.TextOrNull()
            ),
            limit,
            skip
        );
}
