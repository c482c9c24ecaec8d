using System.IO.Hashing;

namespace LeakEdge.Service.Storage;

/// <param name="IsWhole">Every transaction was recovered.</param>
/// <param name="KeptIn">The folder that holds the damaged files.</param>
internal sealed record Rebuild(bool IsWhole, string KeptIn);

/// <summary>
/// Keeps a snapshot beside the redo log, and rebuilds a damaged database from the two. The caller holds the site's
/// lock.
/// </summary>
internal static class Recovery
{
    private const long MaximumRedoBytes = 16 << 20;
    private const int DamagedCopiesKept = 3;

    private static readonly string[] DatabaseSuffixes = ["-shm", "-wal", ""];

    /// <summary>
    /// Due when the redo log has grown long, or does not reach back to a snapshot, as after a restore.
    /// </summary>
    public static bool IsSnapshotDue(Database database)
    {
        RedoPosition position = database.Position;
        return position.Offset > MaximumRedoBytes
            || database.Redo.HasGapBefore(position)
            || !File.Exists(SnapshotOf(database.FilePath));
    }

    public static void TakeSnapshot(Database database)
    {
        string snapshot = SnapshotOf(database.FilePath);
        long firstNeeded = database.StartRedoFile();
        try
        {
            database.CopyTo(snapshot + ".tmp");
            DurableFile.Replace(snapshot + ".tmp", snapshot);
        }
        finally
        {
            File.Delete(snapshot + ".tmp");
        }

        database.Redo.DeleteBefore(firstNeeded);
    }

    /// <summary>Reads every page. Returns null if the database was sound.</summary>
    public static Rebuild? RebuildIfDamaged(string path)
    {
        if (IsSound(path))
        {
            return null;
        }

        string keptIn = NewFolderForDamage(path);
        string rebuilt = path + ".rebuilt";
        string snapshot = SnapshotOf(path);
        string recoveryFolder = Directory.CreateDirectory(Database.RecoveryFolderOf(path)).FullName;
        foreach (string log in Directory.GetFiles(recoveryFolder, "*.log"))
        {
            File.Copy(log, Path.Combine(keptIn, Path.GetFileName(log)));
        }

        Delete(rebuilt);
        bool isWhole = File.Exists(snapshot) || File.Exists(new RedoLog(recoveryFolder, flushes: true).PathOf(0));
        if (File.Exists(snapshot))
        {
            File.Copy(snapshot, rebuilt);
            if (!IsSound(rebuilt))
            {
                isWhole = false;
                Delete(rebuilt);
                File.Move(snapshot, Path.Combine(keptIn, Path.GetFileName(snapshot)));
            }
        }

        using (var database = Database.Open(rebuilt, creates: true, migrates: false))
        {
            isWhole &= !database.Redo.HasMoreThan(database.Position);
        }

        Database.Open(rebuilt, creates: true).Dispose();

        // A power cut from here on leaves a damaged or missing database, and the next start does all this again.
        foreach (string file in DatabaseSuffixes.Reverse().Select(suffix => path + suffix).Where(File.Exists))
        {
            File.Move(file, Path.Combine(keptIn, Path.GetFileName(file)));
        }

        DurableFile.Replace(rebuilt, path);
        return new Rebuild(isWhole, keptIn);
    }

    public static bool IsSound(string path)
    {
        try
        {
            using var database = Database.Open(path, migrates: false);
            return database.Read(sql =>
                sql.Query("PRAGMA integrity_check(1)", row => row.Text(0)) is ["ok"] && IsCheckpointSound(sql)
            );
        }
        catch (StorageException problem) when (problem.IsDamage)
        {
            return false;
        }
    }

    /// <summary>
    /// SQLite does not notice a flipped bit inside a blob, and the monitor cannot start without this one.
    /// </summary>
    private static bool IsCheckpointSound(Sql sql) =>
        sql.Query("SELECT saved, crc FROM checkpoint", row => Crc32.HashToUInt32(row.Bytes(0)) == row.Integer(1))
            .All(isSound => isSound);

    private static string SnapshotOf(string path) => Path.Combine(Database.RecoveryFolderOf(path), "snapshot.db");

    private static void Delete(string path)
    {
        foreach (string suffix in DatabaseSuffixes)
        {
            File.Delete(path + suffix);
        }
    }

    private static string NewFolderForDamage(string path)
    {
        string site = Path.GetDirectoryName(Path.GetFullPath(path))!;
        DirectoryInfo parent = Directory.CreateDirectory(Path.Combine(site, "damaged"));
        static int NumberOf(DirectoryInfo folder) =>
            int.TryParse(folder.Name, out int number) && $"{number}" == folder.Name ? number : 0;

        int[] numbers = [.. parent.GetDirectories().Select(NumberOf).Where(number => number > 0).Order()];

        // The first is the nearest to the original, so it always stays.
        foreach (int number in numbers.Skip(1).SkipLast(DamagedCopiesKept - 2))
        {
            Directory.Delete(Path.Combine(parent.FullName, $"{number}"), recursive: true);
        }

        return parent.CreateSubdirectory($"{numbers.LastOrDefault() + 1}").FullName;
    }
}
