using System.Collections.Concurrent;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Collecting;

/// <summary>
/// Notices an enrolled logger that keeps giving a wrong key, which would otherwise pass for a silent one. It counts in
/// memory, and the alert lasts until the logger's next upload, so a stranger's tries cannot wear the card.
/// </summary>
internal sealed class WrongKeys(Site site)
{
    private const int TriesInARow = 3;

    private readonly ConcurrentDictionary<string, int> _tries = [];

    public void Note(string loggerId, bool isAccepted)
    {
        int tries = _tries.AddOrUpdate(loggerId, isAccepted ? 0 : 1, (_, before) =>
            isAccepted ? 0 : (before % TriesInARow) + 1
        );
        if (tries < TriesInARow)
        {
            return;
        }

        string summary =
            $"Logger {loggerId} keeps giving a wrong key. Enter the lines of its last enrolment at its console, "
            + "or enrol it again with --replace.";
        try
        {
            site.Database.Write(sql => sql.SetAlert(AlertKind.KeyRefused, loggerId, summary, site.Now));
        }
        catch (StorageException)
        {
            // The disk has an alert of its own, and the login is refused all the same.
        }
    }
}
