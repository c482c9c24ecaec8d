namespace LeakEdge.Service.Storage;

/// <summary>
/// The tables of one feature, declared beside the code that uses them. Every class in this assembly that implements
/// this is found, and its steps are applied after <see cref="Schema.Migrations"/>. A part may rely on those, but not on another part.
/// </summary>
internal interface ISchemaPart
{
    /// <summary>Stored in the database, so it never changes.</summary>
    string Name { get; }

    /// <summary>SQL scripts, each applied once and in a transaction of its own. A released step is never edited: add another.</summary>
    IReadOnlyList<string> Steps { get; }
}
