using Microsoft.Data.Sqlite;

namespace LeakEdge.Service.Storage;

/// <summary>
/// A site's SQLite file. Any thread may use it, and several processes may have it open. When <see cref="Write{T}"/>
/// returns, the transaction is on the disk twice: in the database and in the <see cref="RedoLog"/>.
/// </summary>
internal sealed class Database : IDisposable
{
    private readonly Lock _writeLock = new();
    private readonly Lock _readLock = new();
    private readonly Sql _writer;
    private Sql? _reader;
    private bool _isCaughtUp;
    private bool _isDisposed;

    private Database(string path, bool flushes, bool creates)
    {
        FilePath = path;
        Redo = new RedoLog(RecoveryFolderOf(path), flushes);
        _writer = Guard(() => new Sql(path, creates ? SqliteOpenMode.ReadWriteCreate : SqliteOpenMode.ReadWrite));
    }

    public string FilePath { get; }

    public RedoLog Redo { get; }

    /// <summary>
    /// Why a write failed. It stays until <see cref="TryWritingAgain"/> succeeds, since small writes may still fit on a
    /// full disk.
    /// </summary>
    public StorageException? Failure { get; private set; }

    /// <summary>Set for good once any read or write has met damage.</summary>
    public StorageException? Damage { get; private set; }

    public RedoPosition Position => Read(PositionOf);

    public static string RecoveryFolderOf(string path) =>
        Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, "recovery");

    /// <summary>Opens the file, redoes any transactions that it lacks, and brings it to the current schema.</summary>
    /// <param name="flushes">False only where the data is thrown away afterwards.</param>
    /// <param name="migrates">
    /// False while it is checked for damage: a migration would overwrite the evidence in the redo log.
    /// </param>
    public static Database Open(
        string path,
        bool creates = false,
        bool flushes = true,
        Migrator? migrator = null,
        bool migrates = true
    )
    {
        if (!creates && new FileInfo(path) is { Exists: false } or { Length: 0 })
        {
            throw StorageException.Damage(path, "it is missing or empty");
        }

        var database = new Database(path, flushes, creates);
        try
        {
            migrator ??= Migrator.Current;
            database.Prepare(flushes, migrator, mayLag: !creates);
            while (migrates && database.Guard(() => migrator.IsBehind(database._writer)))
            {
                database.Write(migrator.ApplyNextStep);
            }

            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>Runs queries on one consistent state. They do not hold up a writer.</summary>
    public T Read<T>(Func<Sql, T> queries)
    {
        lock (_readLock)
        {
            return Guard(() =>
            {
                _reader ??= new Sql(FilePath, SqliteOpenMode.ReadOnly);
                _reader.Control("BEGIN");
                try
                {
                    return queries(_reader);
                }
                finally
                {
                    _reader.RollBack();
                }
            });
        }
    }

    public void Write(Action<Sql> changes) =>
        Write(sql =>
        {
            changes(sql);
            return true;
        });

    /// <summary>Makes all of the changes or, if anything throws, none.</summary>
    public T Write<T>(Func<Sql, T> changes) => Transact(changes, endsRedoFile: false);

    /// <summary>Clears <see cref="Failure"/> if there is room for the largest of the usual writes.</summary>
    public bool TryWritingAgain()
    {
        try
        {
            Write(sql => sql.Execute("INSERT OR REPLACE INTO state VALUES ('probe', zeroblob(1048576))"));
            Write(sql => sql.Execute("DELETE FROM state WHERE name = 'probe'"));
            Failure = null;
            return true;
        }
        catch (StorageException)
        {
            return false;
        }
    }

    /// <summary>Later transactions go to a new redo file. Returns its number.</summary>
    public long StartRedoFile() => Transact(PositionOf, endsRedoFile: true).File + 1;

    /// <summary>Writes a compact, consistent copy while others go on writing.</summary>
    public void CopyTo(string path) =>
        Guard(() =>
        {
            File.Delete(path);
            using var source = new Sql(FilePath, SqliteOpenMode.ReadOnly);
            source.Control("VACUUM INTO $1", path);
        });

    public void Dispose()
    {
        lock (_writeLock)
        {
            lock (_readLock)
            {
                _isDisposed = true;
                _reader?.Dispose();
                _writer.Dispose();
            }
        }
    }

    private static RedoPosition PositionOf(Sql sql) =>
        sql.Query("SELECT number, file, byte FROM redo_position", row => new RedoPosition(
                row.Integer(0),
                row.Integer(1),
                row.Integer(2)
            ))
            .Single();

    private void Prepare(bool flushes, Migrator migrator, bool mayLag)
    {
        Guard(() =>
        {
            migrator.RefuseNewer(_writer, FilePath);
            if (Migrator.VersionOf(_writer) == 0)
            {
                _writer.ExecuteScript(Schema.Foundation);
            }

            _writer.ExecuteScript(
                "PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 8388608; "
                    + $"PRAGMA synchronous = {(flushes ? "FULL" : "OFF")}"
            );
        });

        try
        {
            CatchUp();
        }
        catch (StorageException problem) when (mayLag && !problem.IsDamage)
        {
            // On a full disk the database must still open, so that the gateway can say so. The first write tries again.
            Failure = problem;
        }

        Guard(() => migrator.RefuseNewer(_writer, FilePath));
    }

    private void CatchUp()
    {
        if (!_isCaughtUp)
        {
            Guard(RollForward);
            _isCaughtUp = true;
        }
    }

    private void RollForward()
    {
        if (Redo.Read(PositionOf(_writer)) is null)
        {
            return;
        }

        _writer.Control("BEGIN IMMEDIATE");
        try
        {
            RedoPosition position = PositionOf(_writer);
            while (Redo.Read(position) is var (statements, next))
            {
                RedoEntry.Apply(statements, _writer);
                MoveTo(next);
                position = next;
            }

            _writer.Control("COMMIT");
        }
        finally
        {
            _writer.RollBack();
        }
    }

    private T Transact<T>(Func<Sql, T> changes, bool endsRedoFile)
    {
        lock (_writeLock)
        {
            try
            {
                CatchUp();
                return Guard(() => RunLogged(changes, endsRedoFile));
            }
            catch (StorageException problem)
            {
                Failure = problem;
                TakeBackUncommitted();
                throw;
            }
        }
    }

    /// <summary>A transaction that was reported as failed should not be redone at the next start.</summary>
    private void TakeBackUncommitted()
    {
        try
        {
            if (_isCaughtUp && Damage is null)
            {
                _writer.Control("BEGIN IMMEDIATE");
                Redo.Truncate(PositionOf(_writer));
            }
        }
        catch (Exception problem) when (problem is SqliteException or IOException or UnauthorizedAccessException)
        {
            // Then it may be redone, which is no worse than a commit whose answer was lost.
        }
        finally
        {
            _writer.RollBack();
        }
    }

    /// <summary>
    /// The entry is in the redo log before the transaction commits. One that changes nothing writes nothing.
    /// </summary>
    private T RunLogged<T>(Func<Sql, T> changes, bool endsRedoFile)
    {
        using var entry = new RedoEntry();
        _writer.Control("BEGIN IMMEDIATE");
        try
        {
            _writer.Redo = entry;
            T result = changes(_writer);
            if (endsRedoFile || !entry.Bytes.IsEmpty)
            {
                MoveTo(Redo.Append(PositionOf(_writer), entry.Bytes, endsRedoFile));
                _writer.Control("COMMIT");
            }

            return result;
        }
        finally
        {
            _writer.Redo = null;
            _writer.RollBack();
        }
    }

    private void MoveTo(RedoPosition position) =>
        _writer.Control(
            "UPDATE redo_position SET number = $1, file = $2, byte = $3",
            position.Transaction,
            position.File,
            position.Offset
        );

    private void Guard(Action work) =>
        Guard(() =>
        {
            work();
            return true;
        });

    /// <summary>Turns SQLite's failures into <see cref="StorageException"/>, and remembers damage.</summary>
    private T Guard<T>(Func<T> work)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        try
        {
            return work();
        }
        catch (SqliteException problem)
        {
            var failure = StorageException.From(problem, FilePath);
            Damage ??= failure.IsDamage ? failure : null;
            throw failure;
        }
    }
}
