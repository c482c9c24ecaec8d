using System.Data.Common;
using System.Globalization;
using Npgsql;
using NpgsqlTypes;

namespace LeakEdge.Hub.Storage;

/// <summary>A PostgreSQL database, which several hubs may share.</summary>
internal sealed class PostgresStore : Store
{
    private const int UsualConnections = 20;

    private readonly NpgsqlDataSource _source;

    public PostgresStore(string connectionString)
    {
        var connection = new NpgsqlConnectionStringBuilder(connectionString);
        Name = $"PostgreSQL at {connection.Host}:{connection.Port}";

        // The hub's own defaults, where the settings are silent. Five hubs then fit the server's usual 100 connections.
        var given = connection.Keys.ToHashSet();
        SetDefault("Maximum Pool Size", UsualConnections);
        SetDefault("Max Auto Prepare", 100);
        SetDefault("GSS Encryption Mode", GssEncryptionMode.Disable);
        SetDefault("Application Name", "leakedge hub");
        _source = NpgsqlDataSource.Create(connection);

        void SetDefault(string key, object value)
        {
            if (!given.Contains(key))
            {
                connection[key] = value;
            }
        }
    }

    public override string Name { get; }

    public override T Write<T>(Func<Session, T> changes) =>
        Read(session =>
        {
            NpgsqlTransaction transaction = ((PostgresSession)session).Connection.BeginTransaction();

            // A hub that loses power in mid-transaction must not leave its locks to hold up the others.
            session.Execute("SET LOCAL idle_in_transaction_session_timeout = '2min'");
            T result = changes(session);
            transaction.Commit();
            return result;
        });

    public override void Dispose() => _source.Dispose();

    protected override Session Connect() => new PostgresSession(_source.OpenConnection());

    private sealed class PostgresSession(NpgsqlConnection connection) : Session
    {
        private readonly NpgsqlCommand _command = connection.CreateCommand();

        public NpgsqlConnection Connection => connection;

        /// <summary>All in one round trip.</summary>
        public override void ExecuteEach(string statement, IEnumerable<object?[]> rows)
        {
            using NpgsqlBatch batch = connection.CreateBatch();
            foreach (object?[] row in rows)
            {
                var command = new NpgsqlBatchCommand(statement);
                AddArguments(command.Parameters, row);
                batch.BatchCommands.Add(command);
            }

            if (batch.BatchCommands.Count > 0)
            {
                batch.ExecuteNonQuery();
            }
        }

        public override void Exclude(LockPurpose purpose) =>
            Execute("SELECT pg_advisory_xact_lock(CAST($1 AS BIGINT))", (long)purpose);

        public override void ExecuteScript(string script) =>
            Execute(
                script.Replace("{serial}", "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY", StringComparison.Ordinal)
            );

        public override void Dispose()
        {
            _command.Dispose();
            connection.Dispose();
        }

        protected override DbCommand Bind(string statement, object?[] arguments)
        {
            _command.CommandText = statement;
            _command.Parameters.Clear();
            AddArguments(_command.Parameters, arguments);
            return _command;
        }

        /// <summary>
        /// Arguments go untyped, and the server takes each one's type from its place. A null then needs no second
        /// prepared statement.
        /// </summary>
        private static void AddArguments(NpgsqlParameterCollection parameters, object?[] arguments)
        {
            foreach (object? argument in arguments)
            {
                object value = Stored(argument) is { } stored
                    ? Convert.ToString(stored, CultureInfo.InvariantCulture)!
                    : DBNull.Value;
                parameters.Add(new NpgsqlParameter { NpgsqlDbType = NpgsqlDbType.Unknown, Value = value });
            }
        }
    }
}
