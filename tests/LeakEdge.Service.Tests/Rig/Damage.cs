using System.Buffers.Binary;

namespace LeakEdge.Service.Tests.Rig;

internal static class Damage
{
    private const int PageBytes = 4096;

    /// <summary>Spoils a file as a failing card does.</summary>
    public static void Do(string path, string how)
    {
        if (how == "deleted")
        {
            File.Delete(path);
            return;
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        if (how is "truncated" or "emptied")
        {
            file.SetLength(how == "emptied" ? 0 : file.Length / 2);
            return;
        }

        var (start, length) = how == "header" ? (0, 100) : SpoiledBytes(file.Length);
        file.Position = start;
        file.Write(Enumerable.Repeat((byte)0xA5, length).ToArray());
    }

    /// <summary>Whether "pages" would hit anything but free pages, whose content SQLite never reads. By its documented file format.</summary>
    public static bool WouldHitPagesInUse(string database)
    {
        byte[] bytes = File.ReadAllBytes(database);
        int At(int offset) => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(offset));
        HashSet<int> free = [];
        for (int trunk = At(32); trunk != 0; trunk = At((trunk - 1) * PageBytes))
        {
            int offset = (trunk - 1) * PageBytes;
            free.UnionWith(Enumerable.Range(0, At(offset + 4)).Select(leaf => At(offset + 8 + (4 * leaf))));
        }

        var (start, length) = SpoiledBytes(bytes.Length);
        return !free.IsSupersetOf(Enumerable.Range((start / PageBytes) + 1, length / PageBytes));
    }

    /// <summary>The third quarter, in whole pages.</summary>
    private static (int Start, int Length) SpoiledBytes(long fileLength) =>
        ((int)(fileLength / 2 / PageBytes) * PageBytes, (int)Math.Ceiling(fileLength / 4.0 / PageBytes) * PageBytes);
}
