using System.Globalization;
using System.IO.Compression;
using LeakEdge.Input;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Restoring;

/// <summary>
/// A zip of everything that a replacement gateway needs, keys included, so that no logger need be visited.
/// </summary>
internal static class Backup
{
    private const string Version = "leakedge-backup 1";
    private const string VersionEntry = "backup-version";
    private const string TimeEntry = "backup-time";
    private const long MaximumBytes = 64L << 30;

    private static readonly string[] Needed = ["gateway.db", "site.pack", "settings.toml"];

    public static void Write(Site site, string path)
    {
        string copy = path + ".db.tmp";
        string temporary = path + ".tmp";
        try
        {
            site.Database.CopyTo(copy);
            using (var zip = new ZipArchive(DurableFile.Create(temporary, isSecret: true), ZipArchiveMode.Create))
            {
                AddText(zip, VersionEntry, Version);
                AddText(zip, TimeEntry, CsvText.Time(site.Now));

                zip.CreateEntryFromFile(copy, "gateway.db", CompressionLevel.Fastest);
                zip.CreateEntryFromFile(site.Folder.Pack, "site.pack", CompressionLevel.Fastest);
                zip.CreateEntryFromFile(site.Folder.Settings, "settings.toml");
                foreach (string file in Directory.Exists(site.Folder.Tls) ? Directory.GetFiles(site.Folder.Tls) : [])
                {
                    zip.CreateEntryFromFile(file, "tls/" + Path.GetFileName(file));
                }
            }

            DurableFile.Replace(temporary, path);
        }
        finally
        {
            File.Delete(copy);
            File.Delete(temporary);
        }
    }

    /// <summary>Only into a folder that holds no site. If the backup is bad, it holds none afterwards.</summary>
    /// <returns>What is missing, in words.</returns>
    public static string Restore(string path, SiteFolder folder, DateTimeOffset now)
    {
        folder.RefuseIfSite();
        if (Directory.Exists(Database.RecoveryFolderOf(folder.Database)))
        {
            throw new InputException(
                folder.Root,
                "the recovery folder of an earlier site is here; move it away, or restore into an empty folder"
            );
        }

        try
        {
            using ZipArchive zip = File.Exists(path)
                ? ZipFile.OpenRead(path)
                : throw new InputException(path, "there is no such file");
            Check(zip, path);
            folder.Make();
            Directory.CreateDirectory(folder.Tls);

            // No entry's own path is used, so none can reach outside the folder.
            foreach (ZipArchiveEntry entry in zip.Entries.Where(IsTlsFile))
            {
                Extract(entry, Path.Combine(folder.Tls, Path.GetFileName(entry.Name)));
            }

            foreach (string name in Needed)
            {
                Extract(zip.GetEntry(name)!, Path.Combine(folder.Root, name));
            }

            if (!Recovery.IsSound(folder.Database))
            {
                throw new InvalidDataException("its database fails the integrity check");
            }

            using var database = Database.Open(folder.Database);
            return database.Write(sql => Restoration.Begin(sql, TimeOf(zip), now));
        }
        catch (Exception problem) when (problem is InvalidDataException or IOException or InputException)
        {
            foreach (string file in new[] { folder.Settings, folder.Database }.Where(File.Exists))
            {
                File.Delete(file);
            }

            throw problem is InvalidDataException
                ? new InputException(path, $"the backup is damaged ({problem.Message.TrimEnd('.')})")
                : problem;
        }
    }

    /// <summary>
    /// The first release noted no time, so its zip's own stands in, which is by the maker's local clock.
    /// </summary>
    private static DateTimeOffset TimeOf(ZipArchive zip)
    {
        using var reader = new StreamReader(
            zip.GetEntry(TimeEntry) is { Length: < 100 } entry ? entry.Open() : Stream.Null
        );
        return DateTimeOffset.TryParse(reader.ReadToEnd(), CultureInfo.InvariantCulture, out DateTimeOffset time)
            ? time
            : zip.GetEntry(VersionEntry)!.LastWriteTime;
    }

    private static void AddText(ZipArchive zip, string name, string text)
    {
        using var writer = new StreamWriter(zip.CreateEntry(name).Open());
        writer.Write(text);
    }

    private static bool IsTlsFile(ZipArchiveEntry entry) =>
        entry.FullName == "tls/" + entry.Name && entry.Name.Trim('.').Length > 0;

    private static void Check(ZipArchive zip, string path)
    {
        bool isWhole = Needed.All(name => zip.GetEntry(name) is not null);
        double bytes = zip.Entries.Sum(each => (double)each.Length);
        if (zip.GetEntry(VersionEntry) is not { Length: < 100 } entry || !isWhole || bytes > MaximumBytes)
        {
            throw new InputException(path, "this is no LeakEdge backup");
        }

        using var reader = new StreamReader(entry.Open());
        if (reader.ReadToEnd() != Version)
        {
            throw new InputException(path, "the backup was made by a newer LeakEdge; upgrade");
        }
    }

    private static void Extract(ZipArchiveEntry entry, string path)
    {
        // ZipArchive does not check what it unpacks.
        var crc = new System.IO.Hashing.Crc32();
        bool isSecret = !path.EndsWith(".crt", StringComparison.Ordinal);
        using (Stream source = entry.Open())
        using (FileStream target = DurableFile.Create(path + ".tmp", isSecret))
        {
            source.CopyTo(target);
            target.Position = 0;
            crc.Append(target);
        }

        if (crc.GetCurrentHashAsUInt32() != entry.Crc32)
        {
            File.Delete(path + ".tmp");
            throw new InvalidDataException($"{entry.FullName} fails its checksum");
        }

        DurableFile.Replace(path + ".tmp", path);
    }
}
