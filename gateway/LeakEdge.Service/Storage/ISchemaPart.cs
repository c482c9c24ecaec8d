namespace LeakEdge.Service.Storage;

/// <summary>
/// The tables of one feature, declared beside the code that uses them and named in a <see cref="SchemaPartAttribute"/>.
/// Its steps are applied after <see cref="Schema.Migrations"/>. A part may rely on those, but not on another part.
/// </summary>
internal interface ISchemaPart
{
    /// <summary>Stored in the database, so it never changes.</summary>
    string Name { get; }

    /// <summary>
    /// SQL scripts, each applied once and in a transaction of its own. A released step is never edited: add another.
    /// </summary>
    IReadOnlyList<string> Steps { get; }
}

/// <summary>
/// Names a part of the schema. Searching the assembly for them would load every type, and the libraries behind each.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal sealed class SchemaPartAttribute(Type part) : Attribute
{
    public Type Part => part;
}
