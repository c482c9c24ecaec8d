using System.Net;
using System.Security.Cryptography;
using System.Text;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace LeakEdge.Hub.Access;

/// <summary>
/// Who may use the hub's page. Sessions are in the database, so they hold at every hub and through a restart.
/// </summary>
internal sealed class HubLogin(Store store, HubPageSettings settings, TimeProvider time) : ILogin
{
    public const string CookieName = "leakedge-hub-session";

    private const int SessionsOfOneUser = 20;

    private static readonly TimeSpan SessionLife = TimeSpan.FromDays(14);

    private readonly SignInThrottle _throttle = new(time);
    private volatile bool _hadUsers = store.Read(session => session.HasUsers());

    /// <summary>While the database is away, as it last was.</summary>
    public bool IsRequired
    {
        get
        {
            try
            {
                return !settings.Listener.IsLoopback || (_hadUsers = store.Read(session => session.HasUsers()));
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
            Secure = settings.Listener.UsesTls,
            SameSite = SameSiteMode.Strict,
        };

    /// <summary>
    /// It leaves out the cause, which names hosts and files, since whoever asks may not have signed in.
    /// </summary>
    public static RefusalException NoDatabase() =>
        new(StatusCodes.Status503ServiceUnavailable, "The hub cannot use its database. Its log has the cause.");

    public bool HasSession(HttpRequest request) => SessionUser(request) is not null;

    public bool HasToken(HttpRequest request) => Secrets.IsBearerOf(request, settings.Token);

    /// <summary>Null for a request with only the token.</summary>
    public User? UserOf(HttpRequest request) =>
        IsRequired ? SessionUser(request) : new User(AuditTrail.Local, User.Operator);

    public void SignIn(HttpContext context, string name, string password)
    {
        name = name.Trim().ToLowerInvariant();
        string? hash = store.Read(session => session.PasswordHashOf(name));
        var entry = new AuditEntry(time.GetUtcNow(), name, "sign-in")
        {
            Detail = $"from {context.Connection.RemoteIpAddress}",
        };
        if (!_throttle.Try(context, () => PasswordHash.Matches(password, hash)))
        {
            // An unknown name may be a password typed into the wrong box.
            if (hash is not null)
            {
                store.Write(session => session.Record(entry with { Action = "wrong-password" }));
            }

            throw new RefusalException(StatusCodes.Status401Unauthorized, "The name or the password is wrong.");
        }

        string secret = Secrets.NewSession();
        store.Write(session =>
        {
            session.Execute(
                "DELETE FROM sessions WHERE name = $1 AND hash NOT IN (SELECT hash FROM sessions WHERE name = $1 ORDER BY began_at DESC LIMIT $2)",
                name,
                SessionsOfOneUser - 1
            );
            session.Execute("INSERT INTO sessions VALUES ($1, $2, $3)", Secrets.KeyOf(secret), name, entry.At);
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
            store.Write(session => session.Execute("DELETE FROM sessions WHERE hash = $1", Secrets.KeyOf(secret)));
        }

        context.Response.Cookies.Delete(CookieName, Cookie);
    }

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
            string key = Secrets.KeyOf(secret);
            return store.Read(session => session.Query(Statement, User.Read, key, oldest)).FirstOrDefault();
        }
        catch (StoreException)
        {
            throw NoDatabase();
        }
    }
}
