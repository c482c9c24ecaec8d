using LeakEdge.Input;

namespace LeakEdge.Service.Storage;

/// <summary>
/// Works out which steps a database lacks: first those of the core, counted by SQLite's user_version, then each part's.
/// </summary>
internal sealed class Migrator(IReadOnlyList<string> core, IReadOnlyList<ISchemaPart> parts)
{
    public static Migrator Current { get; } = new(Schema.Migrations, Schema.Parts);

    public static int VersionOf(Sql sql) => (int)sql.Integer("PRAGMA user_version")!.Value;

    public void RefuseNewer(Sql sql, string path)
    {
        if (VersionOf(sql) is int version && version > core.Count)
        {
            throw new InputException(
                path,
                $"the database is of version {version}, and this LeakEdge reads up to {core.Count}; upgrade LeakEdge"
            );
        }

        foreach (var (name, applied) in AppliedSteps(sql))
        {
            int known = parts.FirstOrDefault(part => part.Name == name)?.Steps.Count ?? 0;
            if (applied > known)
            {
                throw new InputException(
                    path,
                    $"the database's part '{name}' is of version {applied}, and this LeakEdge reads up to {known}; "
                        + "upgrade LeakEdge"
                );
            }
        }
    }

    public bool IsBehind(Sql sql) => VersionOf(sql) < core.Count || NextPartStep(sql) is not null;

    /// <summary>Does nothing if another process was quicker.</summary>
    public void ApplyNextStep(Sql sql)
    {
        if (VersionOf(sql) is int version && version < core.Count)
        {
            sql.ExecuteScript($"{core[version]}; PRAGMA user_version = {version + 1}");
        }
        else if (NextPartStep(sql) is var (part, step))
        {
            sql.ExecuteScript(part.Steps[step]);
            sql.Execute("INSERT OR REPLACE INTO schema_parts VALUES ($1, $2)", part.Name, step + 1);
        }
    }

    private static Dictionary<string, int> AppliedSteps(Sql sql) =>
        sql.Integer("SELECT 1 FROM sqlite_schema WHERE name = 'schema_parts'") is null
            ? []
            : sql.Query("SELECT name, version FROM schema_parts", row => (row.Text(0), (int)row.Integer(1)))
                .ToDictionary();

    private (ISchemaPart Part, int Step)? NextPartStep(Sql sql)
    {
        Dictionary<string, int> applied = AppliedSteps(sql);
        ISchemaPart? behind = parts.FirstOrDefault(part => applied.GetValueOrDefault(part.Name) < part.Steps.Count);
        return behind is null ? null : (behind, applied.GetValueOrDefault(behind.Name));
    }
}
