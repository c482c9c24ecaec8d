namespace LeakEdge.Service.Tests.Rig;

internal static class Damage
{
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

        file.Position = how == "header" ? 0 : file.Length / 2;
        file.Write(Enumerable.Repeat((byte)0xA5, how == "header" ? 100 : (int)(file.Length / 4)).ToArray());
    }
}
