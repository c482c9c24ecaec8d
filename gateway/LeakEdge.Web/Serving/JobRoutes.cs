using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using LeakEdge.Input;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace LeakEdge.Web.Serving;

/// <summary>The routes for the routine jobs at a site.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore never makes a wait handle.")]
internal sealed class JobRoutes(ISiteJobs jobs, GatewayLogin login)
{
    public const string UploadType = "application/octet-stream";
    public const int MostUploadBytes = 32 << 20;

    private const int LongestFileName = 200;

    private static readonly TimeSpan LongestWaitForTurn = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim _fileTurn = new(1);

    public void AddTo(RouteGroupBuilder api)
    {
        api.MapPost("/changes", Declare).Named("declareChange", "Declares a lasting change that was made on purpose");
        api.MapPost("/rezeros", Rezero).Named("rezeroSensor", "Says that a sensor's transducer was replaced");
        api.MapGet("/exclusions", () => new ExclusionList(jobs.Exclusions()))
            .Named("listExclusions", "The periods that are excluded");
        api.MapPost("/exclusions", Exclude)
            .Named("excludePeriod", "Excludes a period from learning and from the search for leaks");
        api.MapPost("/imports", ImportAsync)
            .Accepts<Stream>(UploadType)
            .WithMetadata(new RequestSizeLimitAttribute(MostUploadBytes))
            .Named("importFile", "Stores and analyses an export of readings, or a walk-by dump");
        api.MapGet("/exports/{name}.csv", ExportAsync)
            .Produces<string>(contentType: "text/csv")
            .Named("exportCsv", "Readings, records or night flows");
        api.MapPost("/loggers", Enrol)
            .Named("enrolLogger", "Admits or replaces a logger. It reveals a key, so it needs a session");
        api.MapPost("/backup", BackupAsync)
            .Produces<Stream>(contentType: "application/zip")
            .Named("makeBackup", "The whole site with its keys, so it needs a session");
    }

    private static DateTimeOffset Checked(DateTimeOffset time) =>
        time.Year is >= 1970 and < 2200
            ? time
            : throw RefusalException.BadRequest("A time must lie between the years 1970 and 2200.");

    private NoContent Declare(ChangeRequest change)
    {
        jobs.Declare(new ChangeRequest(Checked(change.At), change.Note ?? ""));
        return TypedResults.NoContent();
    }

    private NoContent Rezero(RezeroRequest request)
    {
        jobs.Rezero(new RezeroRequest(request.Sensor ?? "", Checked(request.At)));
        return TypedResults.NoContent();
    }

    private NoContent Exclude(Exclusion period)
    {
        jobs.Exclude(new Exclusion(Checked(period.From), Checked(period.To)));
        return TypedResults.NoContent();
    }

    private async Task<ImportAnswer> ImportAsync(
        HttpRequest request,
        [Description("The file's name, with its ending.")] string name
    )
    {
        if (name.Length > LongestFileName || request.ContentLength > MostUploadBytes)
        {
            throw new RefusalException(
                StatusCodes.Status413PayloadTooLarge,
                $"A file may have {MostUploadBytes >> 20} MB and a name of {LongestFileName} characters. "
                    + "Give a larger one to `leakedge import`."
            );
        }

        ImportAnswer? answer = null;
        await OneFileAtATimeAsync(async () =>
            answer = await jobs.ImportAsync(name, request.Body, request.HttpContext.RequestAborted)
        );
        return answer!;
    }

    private Task ExportAsync(
        HttpContext context,
        [Description("readings, records or night-flow.")] string name,
        DateTimeOffset? from,
        DateTimeOffset? to
    ) =>
        OneFileAtATimeAsync(() =>
        {
            Stream csv = jobs.Export(name, from ?? DateTimeOffset.MinValue, to ?? DateTimeOffset.MaxValue)
                ?? throw RefusalException.NotFound(
                    $"There is no export {UserText.Quote(name)}: ask for readings, records or night-flow."
                );
            return TypedResults.Stream(csv, "text/csv; charset=utf-8", name + ".csv").ExecuteAsync(context);
        });

    private EnrolmentAnswer Enrol(HttpContext context, EnrolmentRequest request)
    {
        GuardKey(context);
        bool isWhole =
            request is { Id: not null, Sensors: not null }
            && request.Sensors.All(sensor => sensor is not null)
            && request.Settings?.Values.Any(value => value is null) != true;
        return isWhole
            ? jobs.Enrol(request)
            : throw RefusalException.BadRequest("The id, sensors and settings cannot be null.");
    }

    private Task BackupAsync(HttpRequest request)
    {
        HttpContext context = request.HttpContext;
        GuardKey(context);
        return OneFileAtATimeAsync(() =>
            TypedResults.Stream(jobs.Backup(), "application/zip", "backup.zip").ExecuteAsync(context)
        );
    }

    /// <summary>
    /// Without a password any user of the computer can reach the page, and they may not read the site's folder.
    /// </summary>
    private void GuardKey(HttpContext context)
    {
        if (!login.IsRequired || !login.HasSession(context.Request))
        {
            throw RefusalException.Forbidden(
                "This reveals a key, so it needs a login: set page.password in settings.toml, and sign in."
            );
        }

        // The size of a compressed answer can give away a secret in it.
        context.Features.Get<IHttpsCompressionFeature>()?.Mode = HttpsCompressionMode.DoNotCompress;
    }

    /// <summary>Each takes room on the card while it lasts.</summary>
    private async Task OneFileAtATimeAsync(Func<Task> work)
    {
        if (!await _fileTurn.WaitAsync(LongestWaitForTurn))
        {
            throw new RefusalException(
                StatusCodes.Status429TooManyRequests,
                "Another upload or download is under way. Try again when it is done."
            );
        }

        try
        {
            await work();
        }
        finally
        {
            _fileTurn.Release();
        }
    }
}
