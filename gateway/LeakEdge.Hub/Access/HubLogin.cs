using System.Net;
using System.Security.Cryptography;
using System.Text;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace LeakEdge.Hub.Access;

/// <summary>Who may use the hub's page. Sessions are in the database, so they hold at every hub and through a restart.</summary>
internal sealed class HubLogin(Store store, HubPageSettings settings, TimeProvider time) : ILogin
{
    public const string CookieName = "leakedge-hub-session";

    private const int SessionsOfOneUser = 20;
    private const int FailuresFromOneAddress = 5;
    private const int FailuresFromAll = 50;

    private static readonly TimeSpan SessionLife = TimeSpan.FromDays(14);
    private static readonly TimeSpan FailureMemory = TimeSpan.FromMinutes(1);

    private readonly List<Attempt> _attempts = [];
    private volatile bool _hadUsers = store.Read(session => session.HasUsers());

    /// <summary>While the database is away, as it last was.</summary>
    public bool IsRequired
    {
        get
        {
            try
            {
                return !settings.IsLoopback || (_hadUsers = store.Read(session => session.HasUsers()));
            }
            catch (StoreException)
            {
                return _hadUsers;
            }
        }
    }

    private CookieOptions Cookie =>
        new()
        {
            HttpOnly = true,
            Secure = settings.UsesTls,
            SameSite = SameSiteMode.Strict,
        };

    /// <summary>It leaves out the cause, which names hosts and files, since whoever asks may not have signed in.</summary>
    public static RefusalException NoDatabase() =>
        new(StatusCodes.Status503ServiceUnavailable, "The hub cannot use its database. Its log has the cause.");

    public bool HasSession(HttpRequest request) => SessionUser(request) is not null;

    public bool HasToken(HttpRequest request) =>
        settings.Token is not null
        && request.Headers.Authorization.ToString().Split(' ', 2) is [var scheme, var token]
        && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(HashOf(token), HashOf(settings.Token));

    /// <summary>Null for a request with only the token.</summary>
    public User? UserOf(HttpRequest request) =>
        IsRequired ? SessionUser(request) : new User(AuditTrail.Local, User.Operator);

    public void SignIn(HttpContext context, string name, string password)
    {
        Attempt attempt = Begin(context);
        name = name.Trim().ToLowerInvariant();
        string? hash = store.Read(session => session.PasswordHashOf(name));
        var entry = new AuditEntry(time.GetUtcNow(), name, "sign-in") { Detail = $"from {attempt.Address}" };
        if (!PasswordHash.Matches(password, hash))
        {
            // An unknown name may be a password typed into the wrong box.
            if (hash is not null)
            {
                store.Write(session => session.Record(entry with { Action = "wrong-password" }));
            }

            throw new RefusalException(StatusCodes.Status401Unauthorized, "The name or the password is wrong.");
        }

        lock (_attempts)
        {
            _attempts.Remove(attempt);
        }

        string secret = RandomNumberGenerator.GetHexString(64);
        store.Write(session =>
        {
            session.Execute(
                "DELETE FROM sessions WHERE name = $1 AND hash NOT IN (SELECT hash FROM sessions WHERE name = $1 ORDER BY began_at DESC LIMIT $2)",
                name,
                SessionsOfOneUser - 1
            );
            session.Execute("INSERT INTO sessions VALUES ($1, $2, $3)", KeyOf(secret), name, entry.At);
            session.Record(entry);
        });
        CookieOptions cookie = Cookie;
        cookie.MaxAge = SessionLife;
        context.Response.Cookies.Append(CookieName, secret, cookie);
    }

    public void SignOut(HttpContext context)
    {
        if (context.Request.Cookies[CookieName] is { } secret)
        {
            store.Write(session => session.Execute("DELETE FROM sessions WHERE hash = $1", KeyOf(secret)));
        }

        context.Response.Cookies.Delete(CookieName, Cookie);
    }

    private static byte[] HashOf(string secret) => SHA256.HashData(Encoding.UTF8.GetBytes(secret));

    private static string KeyOf(string secret) => Convert.ToHexString(HashOf(secret));

    private User? SessionUser(HttpRequest request)
    {
        if (request.Cookies[CookieName] is not { } secret)
        {
            return null;
        }

        const string Statement =
            "SELECT users.name, role FROM sessions JOIN users ON users.name = sessions.name WHERE hash = $1 AND began_at > $2";
        DateTimeOffset oldest = time.GetUtcNow() - SessionLife;
        try
        {
            return store
                .Read(session =>
                    session.Query(Statement, row => new User(row.Text(), row.Text()), KeyOf(secret), oldest)
                )
                .FirstOrDefault();
        }
        catch (StoreException)
        {
            throw NoDatabase();
        }
    }

    /// <summary>An attempt counts as a failure until it has succeeded, so that many at once get no more tries.</summary>
    private Attempt Begin(HttpContext context)
    {
        var attempt = new Attempt(context.Connection.RemoteIpAddress, time.GetTimestamp());
        lock (_attempts)
        {
            _attempts.RemoveAll(old => time.GetElapsedTime(old.At) >= FailureMemory);
            if (
                _attempts.Count >= FailuresFromAll
                || _attempts.Count(old => Equals(old.Address, attempt.Address)) >= FailuresFromOneAddress
            )
            {
                context.Response.Headers.RetryAfter = "60";
                throw new RefusalException(
                    StatusCodes.Status429TooManyRequests,
                    "Too many wrong passwords. Wait a minute."
                );
            }

            _attempts.Add(attempt);
            return attempt;
        }
    }

    private sealed record Attempt(IPAddress? Address, long At);
}
