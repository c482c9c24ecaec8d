using System.Net;
using LeakEdge.Input;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.WebUtilities;

namespace LeakEdge.Web.Serving;

/// <summary>
/// Every request passes here. A route is closed unless it is marked as open, and every failure leaves as a
/// <see cref="Problem"/>.
/// </summary>
internal sealed class RequestGuard(ILogin login, Action<string> warn, string server = "gateway")
{
    private const string AllowsNothing = "default-src 'none'; frame-ancestors 'none'";

    private string? _lastWarning;

    public async Task ServeAsync(HttpContext context, RequestDelegate next)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = AllowsNothing;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        try
        {
            Admit(context);
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: >= 400, ContentType: null } refused)
            {
                throw new RefusalException(
                    refused.StatusCode,
                    "No route takes this method at this path. /api/v1/openapi.json lists them."
                );
            }
        }
        catch (Exception problem) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            (int status, string detail) = Explain(problem);
            context.Response.StatusCode = status;
            headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? "Bearer" : default;
            await context.Response.WriteAsJsonAsync(
                new Problem(status, ReasonPhrases.GetReasonPhrase(status), detail),
                options: null,
                "application/problem+json"
            );
        }
    }

    private static bool IsLoopbackName(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    /// <summary>
    /// Browsers say where a request comes from, and no page can forge that. A script says nothing, and holds no one
    /// else's cookie.
    /// </summary>
    private static bool IsFromAnotherSite(HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"] is [var site]
            ? site is not ("same-origin" or "none")
            : request.Headers.Origin is [var origin]
                && !string.Equals(origin?.Split("://").Last(), request.Host.Value, StringComparison.OrdinalIgnoreCase);

    private void Admit(HttpContext context)
    {
        HttpRequest request = context.Request;
        bool reads = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);

        // Another site could point its own name at 127.0.0.1, and would then count as the page's origin.
        if (!login.IsRequired && !IsLoopbackName(request.Host.Host))
        {
            throw RefusalException.Forbidden(
                "Without a password, the page answers only to localhost and loopback addresses."
            );
        }

        if (IsFromAnotherSite(request) && !(reads && request.Headers["Sec-Fetch-Dest"] == "document"))
        {
            throw RefusalException.Forbidden("Requests from other sites are refused.");
        }

        bool isOpenRoute = context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;
        if (login.IsRequired && !isOpenRoute && !login.HasSession(request))
        {
            if (!login.HasToken(request))
            {
                throw new RefusalException(StatusCodes.Status401Unauthorized, "Sign in first.");
            }

            if (!reads)
            {
                throw RefusalException.Forbidden("The token can only read. Sign in with the password.");
            }
        }

        // No form can send these types, and no other site's script can without a leave that is never given.
        bool isUpload =
            request.ContentType == JobRoutes.UploadType
            && context.GetEndpoint()?.Metadata.GetMetadata<IAcceptsMetadata>()?.ContentTypes is [JobRoutes.UploadType];
        if (HttpMethods.IsPost(request.Method) && !request.HasJsonContentType() && !isUpload)
        {
            throw new RefusalException(
                StatusCodes.Status415UnsupportedMediaType,
                "A change must be sent with Content-Type: application/json, and a file with application/octet-stream."
            );
        }
    }

    private (int Status, string Detail) Explain(Exception problem)
    {
        switch (problem)
        {
            case RefusalException refusal:
                return (refusal.Status, refusal.Message);
            case BadHttpRequestException { InnerException: System.Text.Json.JsonException { Path: { } path } } bad:
                return (bad.StatusCode, $"The body is not the JSON that this route takes, at {path}.");
            case BadHttpRequestException bad:
                return (bad.StatusCode, bad.Message);
            case InputException input:
                return (StatusCodes.Status409Conflict, $"The {server} refused: {input.Cause}.");
            case IOException:
                return (
                    StatusCodes.Status503ServiceUnavailable,
                    $"The {server} cannot use its disk: {problem.Message.TrimEnd('.')}."
                );
            default:
                // A page polls, and would otherwise fill the log.
                if (Interlocked.Exchange(ref _lastWarning, problem.Message) != problem.Message)
                {
                    warn($"the page could not answer a request: {problem}");
                }

                return (
                    StatusCodes.Status500InternalServerError,
                    $"The {server} failed to answer. Its log has the cause."
                );
        }
    }
}
