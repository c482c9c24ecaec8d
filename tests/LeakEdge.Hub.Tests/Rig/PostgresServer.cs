using Npgsql;

namespace LeakEdge.Hub.Tests.Rig;

/// <summary>A PostgreSQL of its own, on loopback and in a temporary folder. It starts when a database is first wanted.</summary>
public sealed class PostgresServer : IDisposable
{
    /// <summary>PostgreSQL will not run as root.</summary>
    private static readonly string User = Environment.IsPrivilegedProcess ? "postgres" : "";

    private readonly string _folder = Path.Combine(Path.GetTempPath(), $"leakedge-postgres-{Guid.NewGuid():N}");
    private readonly int _port = ServerProcess.FreePort();
    private ServerProcess? _process;
    private int _databases;

    /// <summary>Returns its connection string.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        if (_process is null)
        {
            ServerProcess.Run(
                Program("initdb"),
                ["-D", _folder, "-U", "leakedge", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"],
                User
            );
            await StartAgainAsync();
        }

        string server = $"Host=127.0.0.1;Port={_port};Username=leakedge;GSS Encryption Mode=Disable";
        await using var connection = new NpgsqlConnection(server + ";Database=postgres;Pooling=false");
        await connection.OpenAsync();
        await using var create = new NpgsqlCommand($"CREATE DATABASE hub{++_databases}", connection)
        {
            CommandTimeout = 0,
        };
        await create.ExecuteNonQueryAsync();
        return $"{server};Database=hub{_databases}";
    }

    public void Kill() => _process?.Kill();

    /// <summary>After a kill it refuses to start until the system has cleared away the last of the old processes.</summary>
    public async Task StartAgainAsync()
    {
        for (int attempt = 1; ; attempt++)
        {
            _process?.Dispose();
            _process = new ServerProcess(
                Program("postgres"),
                ["-D", _folder, "-p", $"{_port}", "-h", "127.0.0.1", "-k", ""],
                User
            );
            try
            {
                await _process.WaitForAsync("ready to accept connections");
                return;
            }
            catch (InvalidOperationException) when (attempt < 20)
            {
                await Task.Delay(500);
            }
        }
    }

    public void Dispose()
    {
        if (_process is not null)
        {
            // Unlike a kill, this frees its shared memory.
            _process.Stop("QUIT");
            _process.Dispose();
            Directory.Delete(_folder, recursive: true);
        }
    }

    /// <summary>Debian keeps the server's programs off the path.</summary>
    private static string Program(string name) =>
        Directory.Exists("/usr/lib/postgresql")
            ? Path.Combine(Directory.GetDirectories("/usr/lib/postgresql").Max()!, "bin", name)
            : name;
}
