using System.Net;
using Microsoft.AspNetCore.Http;

namespace LeakEdge.Web.Serving;

/// <summary>Limits how fast passwords can be guessed. Any thread may use it.</summary>
internal sealed class SignInThrottle(TimeProvider time)
{
    private const int FailuresFromOneAddress = 5;
    private const int FailuresFromAll = 50;

    private static readonly TimeSpan Window = TimeSpan.FromMinutes(1);

    private readonly List<Attempt> _failures = [];

    /// <summary>
    /// An attempt counts as a failure until it has succeeded, so that many at once get no more tries.
    /// </summary>
    /// <returns>What <paramref name="isRight"/> said.</returns>
    /// <exception cref="RefusalException">
    /// There have been too many failures, so the password was not looked at.
    /// </exception>
    public bool Try(HttpContext context, Func<bool> isRight)
    {
        var attempt = new Attempt(context.Connection.RemoteIpAddress, time.GetTimestamp());
        lock (_failures)
        {
            _failures.RemoveAll(failure => time.GetElapsedTime(failure.At) >= Window);
            int fromThere = _failures.Count(failure => Equals(failure.Address, attempt.Address));
            if (_failures.Count >= FailuresFromAll || fromThere >= FailuresFromOneAddress)
            {
                context.Response.Headers.RetryAfter = "60";
                throw new RefusalException(
                    StatusCodes.Status429TooManyRequests,
                    "Too many wrong passwords. Wait a minute."
                );
            }

            _failures.Add(attempt);
        }

        if (!isRight())
        {
            return false;
        }

        lock (_failures)
        {
            _failures.Remove(attempt);
        }

        return true;
    }

    private sealed record Attempt(IPAddress? Address, long At);
}
