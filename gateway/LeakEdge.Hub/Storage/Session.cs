using System.Data.Common;
using System.Text.Json;

namespace LeakEdge.Hub.Storage;

/// <summary>
/// One connection to either database. Statements are written in the SQL that both share, and name their arguments
/// $1, $2, ... Times are stored as Unix seconds, dates as day numbers, and flags as 0 or 1.
/// </summary>
internal abstract class Session : IDisposable
{
    /// <summary>Returns the number of rows changed.</summary>
    public int Execute(string statement, params object?[] arguments) => Bind(statement, arguments).ExecuteNonQuery();

    /// <summary>Runs a statement once for each set of arguments, in order.</summary>
    public virtual void ExecuteEach(string statement, IEnumerable<object?[]> rows)
    {
        foreach (object?[] row in rows)
        {
            Execute(statement, row);
        }
    }

    public List<T> Query<T>(string statement, Func<Columns, T> map, params object?[] arguments)
    {
        using DbDataReader reader = Bind(statement, arguments).ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
        {
            rows.Add(map(new Columns(reader)));
        }

        return rows;
    }

    /// <summary>The first column of the first row; null if there is none.</summary>
    public long? Integer(string statement, params object?[] arguments) =>
        Query(statement, row => row.IntegerOrNull(), arguments).FirstOrDefault();

    /// <summary>Until the transaction ends, no other hub passes this call with the same purpose.</summary>
    public abstract void Exclude(LockPurpose purpose);

    /// <summary>
    /// Runs statements without arguments. {serial} stands for a primary key that counts up and is never reused.
    /// </summary>
    public abstract void ExecuteScript(string script);

    public abstract void Dispose();

    /// <summary>A long, a double, a string or null.</summary>
    protected static object? Stored(object? argument) =>
        argument switch
        {
            null or long or double => argument,
            int number => (long)number,
            bool flag => flag ? 1L : 0L,
            DateTimeOffset time => time.ToUnixTimeSeconds(),
            DateOnly date => (long)date.DayNumber,

            // PostgreSQL's text cannot hold a zero.
            string text => text.Replace('\0', ' '),
            _ => throw new ArgumentException($"A {argument.GetType().Name} cannot be stored.", nameof(argument)),
        };

    protected abstract DbCommand Bind(string statement, object?[] arguments);
}

/// <summary>The numbers are PostgreSQL's advisory locks, which hubs of different releases must agree on.</summary>
internal enum LockPurpose
{
    Schema = 0x1EAC_0001,
    Notices = 0x1EAC_0002,
    Upkeep = 0x1EAC_0003,
}

/// <summary>The current row of a query. Each call takes the next column, from left to right.</summary>
internal sealed class Columns(DbDataReader reader)
{
    private int _next;

    public long Integer() => reader.GetInt64(_next++);

    public long? IntegerOrNull() => SkipsNull() ? null : Integer();

    public int Count() => (int)(IntegerOrNull() ?? 0);

    public bool Flag() => Integer() != 0;

    public double? Real() => SkipsNull() ? null : reader.GetDouble(_next++);

    public string Text() => reader.GetString(_next++);

    public string? TextOrNull() => SkipsNull() ? null : Text();

    public JsonElement Json() => JsonElement.Parse(Text());

    public DateTimeOffset Time() => DateTimeOffset.FromUnixTimeSeconds(Integer());

    public DateTimeOffset? TimeOrNull() => SkipsNull() ? null : Time();

    public DateOnly Date() => DateOnly.FromDayNumber((int)Integer());

    /// <summary>Two columns, as [longitude, latitude].</summary>
    public double[]? Position() =>
        (Real(), Real()) is (double longitude, double latitude) ? [longitude, latitude] : null;

    private bool SkipsNull()
    {
        bool isNull = reader.IsDBNull(_next);
        _next += isNull ? 1 : 0;
        return isNull;
    }
}
