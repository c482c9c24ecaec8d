using LeakEdge.Input;

namespace LeakEdge.Cli.Common;

internal static class OutputPath
{
    /// <summary>
    /// Refuses, before the long work begins, a file that could not be written or that the command needs.
    /// </summary>
    public static void Check(string path, IEnumerable<string> otherFiles)
    {
        bool namesFile = path.Length > 0 && !Directory.Exists(path);
        if (!namesFile || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new InputException(
                $"cannot write {UserText.Quote(path)}: give a file's name, in a folder that exists"
            );
        }

        if (otherFiles.Any(other => other.Length > 0 && Path.GetFullPath(other) == Path.GetFullPath(path)))
        {
            throw new InputException(
                path,
                "the command already reads or writes this file, which would be overwritten; give the result a name of its own"
            );
        }
    }
}
