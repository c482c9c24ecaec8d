using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace LeakEdge.Web.Serving;

/// <summary>Who may use the page: one password for the site, and a token that can only read. Sessions end with the process.</summary>
internal sealed class Login(PageOptions options) : ILogin
{
    public const string CookieName = "leakedge-session";

    private const int MostSessions = 200;
    private const int FailuresFromOneAddress = 5;
    private const int FailuresFromAll = 50;

    private static readonly TimeSpan SessionLife = TimeSpan.FromDays(14);
    private static readonly TimeSpan FailureMemory = TimeSpan.FromMinutes(1);

    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, long> _sessions = [];
    private readonly List<(IPAddress? Address, long At)> _failures = [];

    public bool IsRequired => options.Password is not null;

    private CookieOptions Cookie =>
        new()
        {
            HttpOnly = true,
            Secure = options.Certificate is not null,
            SameSite = SameSiteMode.Strict,
            MaxAge = SessionLife,
        };

    public bool HasSession(HttpRequest request)
    {
        lock (_lock)
        {
            return request.Cookies[CookieName] is { } cookie
                && _sessions.TryGetValue(KeyOf(cookie), out long since)
                && options.Time.GetElapsedTime(since) < SessionLife;
        }
    }

    public bool HasToken(HttpRequest request) =>
        request.Headers.Authorization.ToString().Split(' ', 2) is [var scheme, var token]
        && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
        && IsSame(token, options.Token);

    public void SignIn(HttpContext context, string? password)
    {
        IPAddress? address = context.Connection.RemoteIpAddress;
        string session = RandomNumberGenerator.GetHexString(64);
        lock (_lock)
        {
            _failures.RemoveAll(failure => options.Time.GetElapsedTime(failure.At) >= FailureMemory);
            if (
                _failures.Count >= FailuresFromAll
                || _failures.Count(failure => Equals(failure.Address, address)) >= FailuresFromOneAddress
            )
            {
                context.Response.Headers.RetryAfter = "60";
                throw new RefusalException(
                    StatusCodes.Status429TooManyRequests,
                    "Too many wrong passwords. Wait a minute."
                );
            }

            if (!IsSame(password, options.Password))
            {
                _failures.Add((address, options.Time.GetTimestamp()));
                throw new RefusalException(
                    StatusCodes.Status401Unauthorized,
                    IsRequired ? "That is not the password." : "This gateway has no password, and needs no login."
                );
            }

            if (_sessions.Count == MostSessions)
            {
                _sessions.RemoveAt(0);
            }

            _sessions[KeyOf(session)] = options.Time.GetTimestamp();
        }

        context.Response.Cookies.Append(CookieName, session, Cookie);
    }

    public void SignOut(HttpContext context)
    {
        lock (_lock)
        {
            _sessions.Remove(KeyOf(context.Request.Cookies[CookieName] ?? ""));
        }

        CookieOptions expired = Cookie;
        expired.MaxAge = null;
        context.Response.Cookies.Delete(CookieName, expired);
    }

    /// <summary>Secrets are compared by their hashes, so the time taken tells nothing of them.</summary>
    private static string KeyOf(string secret) => Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    private static bool IsSame(string? given, string? secret) =>
        given is not null
        && secret is not null
        && CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(Encoding.UTF8.GetBytes(given)),
            SHA256.HashData(Encoding.UTF8.GetBytes(secret))
        );
}
