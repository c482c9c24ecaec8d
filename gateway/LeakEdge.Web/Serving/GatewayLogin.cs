using Microsoft.AspNetCore.Http;

namespace LeakEdge.Web.Serving;

/// <summary>
/// Who may use the page: one password for the site, and a token that can only read. Sessions end with the process.
/// </summary>
internal sealed class GatewayLogin(PageOptions options) : ILogin
{
    public const string CookieName = "leakedge-session";

    private const int MostSessions = 200;

    private static readonly TimeSpan SessionLife = TimeSpan.FromDays(14);

    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, long> _sessions = [];
    private readonly SignInThrottle _throttle = new(options.Time);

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
                && _sessions.TryGetValue(Secrets.KeyOf(cookie), out long since)
                && options.Time.GetElapsedTime(since) < SessionLife;
        }
    }

    public bool HasToken(HttpRequest request) => Secrets.IsBearerOf(request, options.Token);

    public void SignIn(HttpContext context, string? password)
    {
        if (!_throttle.Try(context, () => Secrets.AreSame(password, options.Password)))
        {
            string cause = IsRequired
                ? "That is not the password."
                : "This gateway has no password, and needs no login.";
            throw new RefusalException(StatusCodes.Status401Unauthorized, cause);
        }

        string session = Secrets.NewSession();
        lock (_lock)
        {
            if (_sessions.Count == MostSessions)
            {
                _sessions.RemoveAt(0);
            }

            _sessions[Secrets.KeyOf(session)] = options.Time.GetTimestamp();
        }

        context.Response.Cookies.Append(CookieName, session, Cookie);
    }

    public void SignOut(HttpContext context)
    {
        lock (_lock)
        {
            _sessions.Remove(Secrets.KeyOf(context.Request.Cookies[CookieName] ?? ""));
        }

        CookieOptions expired = Cookie;
        expired.MaxAge = null;
        context.Response.Cookies.Delete(CookieName, expired);
    }
}
