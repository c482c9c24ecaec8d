using System.Text.Json;
using LeakEdge.Events;
using Microsoft.Data.Sqlite;

namespace LeakEdge.Service.Storage;

/// <summary>
/// One SQLite connection, as lent by <see cref="Database"/>. Statements name their arguments $1, $2, ...
/// Times are stored as Unix seconds, and NaN as NULL.
/// </summary>
internal sealed class Sql : IDisposable
{
    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _prepared = [];

    public Sql(string path, SqliteOpenMode mode)
    {
        var options = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            Mode = mode,
            Pooling = false,
            DefaultTimeout = 60,
        };
        _connection = new SqliteConnection(options.ToString());
        _connection.Open();
    }

    /// <summary>Receives each statement that changed something.</summary>
    public RedoEntry? Redo { get; set; }

    /// <summary>
    /// Returns the number of rows changed. The statement must depend on nothing but its arguments and the database, so
    /// that it can be redone.
    /// </summary>
    public int Execute(string statement, params ReadOnlySpan<object?> arguments)
    {
        SqliteCommand command = Bind(statement, arguments);
        int changed = command.ExecuteNonQuery();
        if (changed > 0)
        {
            Redo?.Add(statement, command.Parameters);
        }

        return changed;
    }

    /// <summary>Runs statements that change the schema.</summary>
    public void ExecuteScript(string script)
    {
        using SqliteCommand command = _connection.CreateCommand();
        command.CommandText = script;
        command.ExecuteNonQuery();
        Redo?.Add(script, command.Parameters);
    }

    /// <summary>Runs a statement that is no part of the data, such as BEGIN or a PRAGMA.</summary>
    public void Control(string statement, params ReadOnlySpan<object?> arguments) =>
        Bind(statement, arguments).ExecuteNonQuery();

    public void RollBack()
    {
        // After some failures SQLite has rolled back already.
        if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
        {
            Control("ROLLBACK");
        }
    }

    public List<T> Query<T>(string statement, Func<Row, T> map, params ReadOnlySpan<object?> arguments)
    {
        using SqliteDataReader reader = Bind(statement, arguments).ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
        {
            rows.Add(map(new Row(reader)));
        }

        return rows;
    }

    public long? Integer(string statement, params ReadOnlySpan<object?> arguments) =>
        Bind(statement, arguments).ExecuteScalar() as long?;

    /// <summary>Reads one of the small named values that have no table of their own.</summary>
    public T? State<T>(string name) =>
        Bind("SELECT json FROM state WHERE name = $1", [name]).ExecuteScalar() is string json
            ? JsonSerializer.Deserialize<T>(json, EventJson.Options)
            : default;

    public void SetState<T>(string name, T value) =>
        Execute(
            "INSERT INTO state VALUES ($1, $2) ON CONFLICT DO UPDATE SET json = $2 WHERE json <> $2",
            name,
            JsonSerializer.Serialize(value, EventJson.Options)
        );

    public void Dispose()
    {
        foreach (SqliteCommand command in _prepared.Values)
        {
            command.Dispose();
        }

        _connection.Dispose();
    }

    private SqliteCommand Bind(string statement, ReadOnlySpan<object?> arguments)
    {
        if (!_prepared.TryGetValue(statement, out SqliteCommand? command))
        {
            _prepared[statement] = command = _connection.CreateCommand();
            command.CommandText = statement;
            for (int index = 1; index <= arguments.Length; index++)
            {
                command.Parameters.Add(new SqliteParameter($"${index}", null));
            }
        }

        for (int index = 0; index < arguments.Length; index++)
        {
            command.Parameters[index].Value = arguments[index] switch
            {
                null or double.NaN => DBNull.Value,
                int number => (long)number,
                uint number => (long)number,
                bool flag => flag ? 1L : 0L,
                DateTimeOffset time => time.ToUnixTimeSeconds(),
                object value and (long or double or string or byte[]) => value,
                object other => throw new ArgumentException(
                    $"A {other.GetType().Name} cannot be stored.",
                    nameof(arguments)
                ),
            };
        }

        return command;
    }
}

/// <summary>The current row of a query.</summary>
internal readonly struct Row(SqliteDataReader reader)
{
    public bool IsNull(int column) => reader.IsDBNull(column);

    public long Integer(int column) => reader.GetInt64(column);

    /// <summary>NaN for NULL.</summary>
    public double Real(int column) => IsNull(column) ? double.NaN : reader.GetDouble(column);

    public string Text(int column) => reader.GetString(column);

    public string? TextOrNull(int column) => IsNull(column) ? null : Text(column);

    public byte[] Bytes(int column) => reader.GetFieldValue<byte[]>(column);

    public DateTimeOffset Time(int column) => DateTimeOffset.FromUnixTimeSeconds(Integer(column));

    public DateTimeOffset? TimeOrNull(int column) => IsNull(column) ? null : Time(column);

    public T Json<T>(int column) => JsonSerializer.Deserialize<T>(Text(column), EventJson.Options)!;
}
