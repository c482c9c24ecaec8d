using Microsoft.Data.Sqlite;

namespace LeakEdge.Service.Storage;

/// <summary>The database could not be read or written. Nothing of the failed transaction is kept.</summary>
internal sealed class StorageException(string message, bool isDamage, Exception? cause = null)
    : IOException(message, cause)
{
    /// <summary>The file's content is wrong, so trying again will not help.</summary>
    public bool IsDamage { get; } = isDamage;

    public static StorageException Damage(string path, string detail, Exception? cause = null) =>
        new(
            $"{path}: the database is damaged ({detail}); `leakedge run` rebuilds it as it starts",
            isDamage: true,
            cause
        );

    public static StorageException From(SqliteException problem, string path) =>
        problem.SqliteErrorCode switch
        {
            SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_NOTADB => Damage(
                path,
                problem.Message.TrimEnd('.'),
                problem
            ),
            SQLitePCL.raw.SQLITE_FULL or SQLitePCL.raw.SQLITE_IOERR => Unwritable(path, problem),
            _ => new($"{path}: {problem.Message}", isDamage: false, problem),
        };

    public static StorageException Unwritable(string path, Exception cause) =>
        new($"{path}: the disk is full or failing ({cause.Message.TrimEnd('.')})", isDamage: false, cause);
}
