using Microsoft.AspNetCore.Http;

namespace LeakEdge.Web.Serving;

/// <summary>
/// What the <see cref="RequestGuard"/> asks about a request. A gateway has one password, and a hub has named users.
/// </summary>
internal interface ILogin
{
    bool IsRequired { get; }

    bool HasSession(HttpRequest request);

    /// <summary>Whether it bears the token, which can only read.</summary>
    bool HasToken(HttpRequest request);
}
