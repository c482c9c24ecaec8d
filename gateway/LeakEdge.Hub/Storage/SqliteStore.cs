using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace LeakEdge.Hub.Storage;

/// <summary>One file, for one hub. With a write-ahead log, the page reads while messages are being stored.</summary>
internal sealed class SqliteStore(string path) : Store
{
    private readonly string _connection = new SqliteConnectionStringBuilder
    {
        DataSource = path,
        DefaultTimeout = 60,
    }.ToString();

    /// <summary>
    /// SQLite's own waiting is by polling, in which a steady stream of messages would starve every other writer.
    /// </summary>
    private readonly Lock _writing = new();

    public override string Name => path;

    public override T Write<T>(Func<Session, T> changes)
    {
        lock (_writing)
        {
            return Read(session =>
            {
                session.ExecuteScript(
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 8000; BEGIN IMMEDIATE"
                );
                T result = changes(session);
                session.ExecuteScript("COMMIT");
                return result;
            });
        }
    }

    /// <summary>Moves the log into the file, so that the file alone is whole.</summary>
    public override void Dispose()
    {
        using var connection = new SqliteConnection(_connection);
        SqliteConnection.ClearPool(connection);
    }

    protected override Session Connect() => new SqliteSession(_connection);

    private sealed class SqliteSession : Session
    {
        private readonly SqliteConnection _connection;
        private readonly Dictionary<string, SqliteCommand> _prepared = [];

        public SqliteSession(string connection)
        {
            _connection = new SqliteConnection(connection);
            _connection.Open();
        }

        public override void Exclude(LockPurpose purpose)
        {
            // A transaction that writes already has the whole file.
        }

        public override void ExecuteScript(string script) =>
            Execute(script.Replace("{serial}", "INTEGER PRIMARY KEY AUTOINCREMENT", StringComparison.Ordinal));

        public override void Dispose()
        {
            using (_connection)
            {
                // After some failures SQLite has rolled back already.
                if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
                {
                    Execute("ROLLBACK");
                }

                foreach (SqliteCommand command in _prepared.Values)
                {
                    command.Dispose();
                }
            }
        }

        protected override DbCommand Bind(string statement, object?[] arguments)
        {
            if (!_prepared.TryGetValue(statement, out SqliteCommand? command))
            {
                _prepared[statement] = command = _connection.CreateCommand();
                command.CommandText = statement.Replace("greatest(", "max(", StringComparison.Ordinal);
                for (int number = 1; number <= arguments.Length; number++)
                {
                    command.Parameters.Add(new SqliteParameter($"${number}", null));
                }
            }

            for (int index = 0; index < arguments.Length; index++)
            {
                command.Parameters[index].Value = Stored(arguments[index]) ?? DBNull.Value;
            }

            return command;
        }
    }
}
