using System.Data.Common;
using LeakEdge.Hub.Settings;

namespace LeakEdge.Hub.Storage;

/// <summary>The database cannot be reached, read or written at present.</summary>
internal sealed class StoreException(string cause, Exception inner) : IOException(cause, inner);

/// <summary>The hub's database. Any thread may use it, and any number of hubs and commands at once.</summary>
internal abstract class Store : IDisposable
{
    /// <summary>For messages; it holds no password.</summary>
    public abstract string Name { get; }

    /// <summary>Makes or upgrades the tables as needed.</summary>
    public static Store Open(HubFolder folder, HubSettings settings)
    {
        Store store = settings.Postgres is { } postgres
            ? new PostgresStore(postgres)
            : new SqliteStore(folder.Database);
        try
        {
            store.Write(session => HubSchema.Upgrade(session, store.Name));
            return store;
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    public T Read<T>(Func<Session, T> query)
    {
        try
        {
            using Session session = Connect();
            return query(session);
        }
        catch (Exception problem) when (problem is DbException or TimeoutException)
        {
            throw new StoreException($"{Name}: {problem.GetBaseException().Message.TrimEnd('.')}", problem);
        }
    }

    /// <summary>One transaction, which is on disk when this returns.</summary>
    public abstract T Write<T>(Func<Session, T> changes);

    public void Write(Action<Session> changes) =>
        Write(session =>
        {
            changes(session);
            return 0;
        });

    public abstract void Dispose();

    /// <summary>Disposing the session rolls back what was not committed.</summary>
    protected abstract Session Connect();
}
