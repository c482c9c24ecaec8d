using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Collecting;

/// <summary>
/// Imports files that are dropped into a site's inbox folder, then moves each to done/, or to refused/ with the cause
/// beside it.
/// </summary>
internal sealed class Inbox(Site site)
{
    private const long MaximumFileBytes = 32 << 20;
    private const int FilesPerScan = 1000;
    private const int FilesKept = 200;

    /// <summary>A file is taken once it has not changed for this long.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(5);

    /// <summary>
    /// How long a last line with no line break waits for the rest of it. Some programs never write that break.
    /// </summary>
    private static readonly TimeSpan LastLineWait = TimeSpan.FromMinutes(10);

    private static readonly string[] UnfinishedEndings = [".tmp", ".part", ".partial", ".filepart", ".crdownload", "~"];

    private readonly Queue<FileStamp> _settled = [];

    /// <summary>Files whose whole lines have been stored, and since when their last line has waited.</summary>
    private readonly Dictionary<FileStamp, long> _unfinished = [];

    private HashSet<FileStamp> _seen = [];
    private long _scannedAt = site.Time.GetTimestamp();

    /// <summary>Returns whether a file was taken.</summary>
    public bool TakeOne(SitePack? pack)
    {
        if (_settled.Count == 0 && site.Time.GetElapsedTime(_scannedAt) >= Settling)
        {
            Scan();
        }

        if (pack is null || !_settled.TryDequeue(out FileStamp? file) || FileStamp.Of(new FileInfo(file.Path)) != file)
        {
            return false;
        }

        string name = Path.GetFileName(file.Path);
        try
        {
            if (file.Length > MaximumFileBytes)
            {
                throw new InputException(
                    file.Path,
                    $"the inbox takes files of up to {MaximumFileBytes >> 20} MB; use `leakedge import`"
                );
            }

            if (!_unfinished.ContainsKey(file) && WholeLines.Before(File.ReadAllBytes(file.Path)) is { } lines)
            {
                _unfinished[file] = site.Time.GetTimestamp();
                TryImport(pack, name, lines);
                return true;
            }

            var (report, length) = ImportOrContinue(pack, file);
            site.Log.Note($"inbox: {UserText.Quote(name)}: {string.Join("; ", report)}");
            var taken = new TakenFile(name, Path.GetFileName(PutAway(file.Path, "done")), length);
            site.Database.Write(sql => TakenFiles.Add(sql, taken));
        }
        catch (Exception problem) when (problem is not (StorageException or OutOfMemoryException))
        {
            Refuse(file.Path, problem.Message.Replace(site.Folder.Inbox + Path.DirectorySeparatorChar, ""));
        }

        return true;
    }

    private List<string> Import(SitePack pack, string path, Action<string> warn) =>
        new Importer(site, pack.Sensors, site.Settings.Inbox, warn).Import([path]);

    /// <summary>A writer that opens its file anew for each piece leaves the later pieces without a heading.</summary>
    private (List<string> Report, long Length) ImportOrContinue(SitePack pack, FileStamp file)
    {
        string path = file.Path;
        try
        {
            return (Import(pack, path, warning => site.Log.Warn($"inbox: {warning}")), file.Length);
        }
        catch (InputException)
        {
            string name = Path.GetFileName(path);
            TakenFile? earlier = site.Database.Read(TakenFiles.Read).FindLast(taken => taken.Name == name);
            if (earlier is null || DoneFile(earlier) is not { Exists: true, Length: <= MaximumFileBytes } start)
            {
                throw;
            }

            byte[] joined = [.. File.ReadAllBytes(start.FullName), .. File.ReadAllBytes(path)];
            if (TryImport(pack, name, joined) is not { } report)
            {
                throw;
            }

            File.WriteAllBytes(path, joined);
            return (report, joined.Length);
        }
    }

    /// <summary>Null if it cannot be read, which is said only of the file itself.</summary>
    private List<string>? TryImport(SitePack pack, string name, byte[] content)
    {
        string folder = Directory.CreateDirectory(Path.Combine(site.Folder.Inbox, ".reading")).FullName;
        try
        {
            File.WriteAllBytes(Path.Combine(folder, name), content);
            return Import(pack, Path.Combine(folder, name), _ => { });
        }
        catch (InputException)
        {
            return null;
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private bool AwaitsItsLastLine(FileStamp file) =>
        _unfinished.TryGetValue(file, out long since) && site.Time.GetElapsedTime(since) < LastLineWait;

    private FileInfo DoneFile(TakenFile taken) => new(Path.Combine(site.Folder.Inbox, "done", taken.DoneName));

    /// <summary>A writer that kept its file open goes on writing to it in done/.</summary>
    private void BringBackGrownFiles()
    {
        foreach (TakenFile taken in site.Database.Read(TakenFiles.Read))
        {
            string target = Path.Combine(site.Folder.Inbox, taken.Name);
            if (DoneFile(taken) is { Exists: true } done && done.Length > taken.Length && !File.Exists(target))
            {
                done.MoveTo(target);
            }
        }
    }

    private void Scan()
    {
        _scannedAt = site.Time.GetTimestamp();
        BringBackGrownFiles();
        var folder = new DirectoryInfo(site.Folder.Inbox);
        var options = new EnumerationOptions { AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint };
        IEnumerable<FileInfo> files = folder.Exists ? folder.EnumerateFiles("*", options) : [];
        HashSet<FileStamp> now = [.. files.Where(IsFinished).Take(FilesPerScan).Select(FileStamp.Of)];
        IEnumerable<FileStamp> ready = now.Intersect(_seen).Where(file => !AwaitsItsLastLine(file));
        var oldestFirst = ready.OrderBy(file => file.Written).ThenBy(file => file.Path, StringComparer.Ordinal);
        foreach (FileStamp file in oldestFirst)
        {
            _settled.Enqueue(file);
        }

        _seen = now;
        _unfinished.Keys.Except(now).ToList().ForEach(file => _unfinished.Remove(file));

        // An empty file has only just been opened, or is a pipe that would block the reader.
        static bool IsFinished(FileInfo file) =>
            file.Length > 0
            && !file.Name.StartsWith('~')
            && !UnfinishedEndings.Any(ending => file.Name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>One alert a day at most, since a feed that is wrong is wrong in every file.</summary>
    private void Refuse(string path, string cause)
    {
        site.Log.Warn($"inbox: {cause}");
        site.Database.Write(sql =>
        {
            if (!sql.AlertsSince(site.Now.AddDays(-1), int.MaxValue).Any(alert => alert.Kind == AlertKind.FileRefused))
            {
                string summary = $"A file in the inbox was refused: {cause}";
                sql.Announce(AlertKind.FileRefused, Path.GetFileName(path), summary, site.Now);
            }
        });
        File.WriteAllText(PutAway(path, "refused") + ".why.txt", cause + "\n");
    }

    private string PutAway(string path, string folderName)
    {
        DirectoryInfo folder = Directory.CreateDirectory(Path.Combine(site.Folder.Inbox, folderName));
        IEnumerable<FileInfo> newestFirst = folder
            .GetFiles()
            .OrderByDescending(file => file.Name, StringComparer.Ordinal);
        foreach (FileInfo old in newestFirst.Skip(FilesKept))
        {
            old.Delete();
        }

        string name = Path.GetFileName(path);
        string datedName = FormattableString.Invariant(
            $"{site.Now:yyyyMMdd-HHmmss}-{name[Math.Max(0, name.Length - 60)..]}"
        );
        string target = Path.Combine(folder.FullName, datedName);
        File.Move(path, target, overwrite: true);
        return target;
    }

    private sealed record FileStamp(string Path, long Length, DateTime Written)
    {
        public static FileStamp Of(FileInfo file) =>
            new(file.FullName, file.Exists ? file.Length : -1, file.LastWriteTimeUtc);
    }
}
