using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Collecting;

/// <param name="DoneName">Its name in inbox/done/.</param>
/// <param name="Length">How many of its bytes were read.</param>
internal sealed record TakenFile(string Name, string DoneName, long Length);

/// <summary>The files that the inbox took last, in case more of them comes.</summary>
internal static class TakenFiles
{
    private const string State = "inbox-taken";
    private const int Remembered = 20;

    public static List<TakenFile> Read(Sql sql) => sql.State<List<TakenFile>>(State) ?? [];

    public static void Add(Sql sql, TakenFile file) =>
        sql.SetState(State, Read(sql).Where(earlier => earlier.Name != file.Name).Append(file).TakeLast(Remembered));
}
