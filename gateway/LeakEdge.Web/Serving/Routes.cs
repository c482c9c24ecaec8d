using System.ComponentModel;
using System.Text;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Web.Geography;
using LeakEdge.Web.Reports;
using LeakEdge.Web.Views;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace LeakEdge.Web.Serving;

internal sealed record SignInRequest(string Password);

/// <summary>
/// The routes, with those of <see cref="JobRoutes"/>. They are documented in docs/api.md, and none is ever renamed or
/// removed.
/// </summary>
internal sealed class Routes(ILiveSite site, GatewayLogin login, PageOptions options)
{
    private const int UsualEvents = 200;
    private const int MostEvents = 2000;
    private const int MostSearchBytes = 64 * 1024;
    private const int MostDays = 3660;
    private const string FromMeans = "The first hour wanted, in ISO 8601. By default, 3660 days before the end.";
    private const string ToMeans = "Hours start before this. By default, the end of the present hour.";

    private readonly Lock _lock = new();
    private PackViews? _views;

    public void AddTo(WebApplication application)
    {
        application.MapMethods("/", ["GET", "HEAD"], Page).AllowAnonymous().ExcludeFromDescription();
        application.MapMethods("/healthz", ["GET", "HEAD"], Health).AllowAnonymous().ExcludeFromDescription();
        application.MapGet("/metrics", MetricsText).ExcludeFromDescription();
        application.MapOpenApi("/api/{documentName}/openapi.json");

        RouteGroupBuilder api = application.MapGroup("/api/v1").WithTags("LeakEdge");
        api.MapGet("/status", () => site.Status() with { HasLogin = login.IsRequired })
            .Named("getStatus", "The monitor, the gateway, and each logger and sensor");
        api.MapGet("/events", Events).Named("listEvents", "Leaks, sensor faults and operations");
        api.MapGet("/events/{id}", Event).Named("getEvent", "One event");
        api.MapPost("/events/{id}/acknowledge", Acknowledge)
            .Named("acknowledgeEvent", "Says that someone has seen it, which releases the alarm relay");
        api.MapPost("/events/{id}/verdict", Mark).Named("markLeak", "Marks a leak as found or false");
        api.MapPost("/events/{id}/searched", ReportSearch)
            .WithMetadata(new RequestSizeLimitAttribute(MostSearchBytes))
            .Named("reportSearch", "Says that pipes were searched in vain, which moves the search on");
        api.MapPost("/events/{id}/take-back", TakeBack).Named("takeBack", "Undoes the last verdict or search");
        new JobRoutes(site.Jobs, login).AddTo(api);
        api.MapGet("/events/{id}/next-logger", (string id) => Views().NextLogger(Leak(id)))
            .Named("getNextLogger", "Where one more logger would shorten a leak's search most");
        api.MapGet("/coverage", () => Views().Coverage).Named("getCoverage", "What the sensors can see in each pipe");
        api.MapGet("/network", () => Views().Network())
            .Named("getNetwork", "Nodes, links and sensors with their coordinates");
        api.MapGet("/series", Series).Named("getSeries", "One sensor's hours");
        api.MapGet("/inflow", Inflow).Named("getInflow", "The inflow by hour, and each night's minimum");
        api.MapGet("/losses", () => site.Losses(Views().Pack))
            .Named("getLosses", "The real losses of the last 26 weeks, from the night flow");
        api.MapGet("/map.geojson", Map)
            .Produces<object>(contentType: "application/geo+json")
            .Named("getGeoJson", "The network and the leaks, for a GIS");
        api.MapPost("/session", SignIn).AllowAnonymous().Named("signIn", "Gives a session cookie for the password");
        api.MapDelete("/session", SignOut).AllowAnonymous().Named("signOut", "Ends the session");
    }

    private static ContentHttpResult Page(HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = PageDocument.Policy(connects: true) + "; frame-ancestors 'none'";
        (string head, string tail) = PageDocument.Around(connects: true);
        return TypedResults.Text(head + tail, "text/html", Encoding.UTF8);
    }

    private ContentHttpResult MetricsText()
    {
        string text = Metrics.Write(site.Status(), site.Events(openOnly: true, MostEvents));
        return TypedResults.Text(text, PrometheusText.ContentType);
    }

    private ContentHttpResult Health() =>
        site.Failure is { } failure
            ? TypedResults.Text(failure + "\n", statusCode: StatusCodes.Status503ServiceUnavailable)
            : TypedResults.Text("ok\n");

    private EventList Events(
        [Description("Only those that have not ended.")] bool open = false,
        [Description("From 1 to 2000.")] int limit = UsualEvents
    ) =>
        limit is >= 1 and <= MostEvents
            ? new(site.Events(open, limit))
            : throw RefusalException.BadRequest($"The limit must be from 1 to {MostEvents}.");

    private EventEntry Event(string id) =>
        site.Event(id) ?? throw RefusalException.NotFound($"There is no event {UserText.Quote(id)}.");

    private LeakEvent Leak(string id) =>
        Event(id).Event as LeakEvent
        ?? throw new RefusalException(StatusCodes.Status409Conflict, $"The event {UserText.Quote(id)} is not a leak.");

    private string IdOfAnyLeak(string id) => Event(id).Event is OldLeakEvent ? id : Leak(id).Id;

    private EventEntry Acknowledge(string id)
    {
        site.Jobs.Acknowledge(Event(id).Event.Id);
        return Event(id);
    }

    private EventEntry Mark(string id, VerdictRequest request)
    {
        if (!Enum.IsDefined(request.Verdict))
        {
            throw RefusalException.BadRequest("The verdict must be found or false.");
        }

        site.Jobs.Mark(IdOfAnyLeak(id), request);
        return Event(id);
    }

    private EventEntry ReportSearch(string id, SearchRequest request)
    {
        site.Jobs.ReportSearch(IdOfAnyLeak(id), request);
        return Event(id);
    }

    private EventEntry TakeBack(string id)
    {
        site.Jobs.TakeBack(IdOfAnyLeak(id));
        return Event(id);
    }

    private SeriesView Series(
        [Description("The sensor's id.")] string sensor,
        [Description(FromMeans)] DateTimeOffset? from,
        [Description(ToMeans)] DateTimeOffset? to
    )
    {
        SitePack pack = Views().Pack;
        (DateTimeOffset start, DateTimeOffset end) = Period(from, to);
        return pack.IndexOfSensor(sensor) is >= 0 and int index
            ? SeriesView.Of(site.Hours(sensor, start, end), pack.Plan.DisplayUnitOf(index), start)
            : throw RefusalException.NotFound($"There is no sensor {UserText.Quote(sensor)}.");
    }

    private InflowView Inflow([Description(FromMeans)] DateTimeOffset? from, [Description(ToMeans)] DateTimeOffset? to)
    {
        (DateTimeOffset start, DateTimeOffset end) = Period(from, to);
        return site.Inflow(start, end);
    }

    private FileContentHttpResult Map()
    {
        PackViews views = Views();
        using var buffer = new MemoryStream();
        IEnumerable<MonitorEvent> events = site.Events(openOnly: false, UsualEvents).Select(entry => entry.Event);
        new GeoJson(views.Pack, views.Drawing).Write(buffer, events);
        return TypedResults.Bytes(buffer.ToArray(), "application/geo+json");
    }

    private NoContent SignIn(HttpContext context, SignInRequest request)
    {
        login.SignIn(context, request.Password);
        return TypedResults.NoContent();
    }

    private NoContent SignOut(HttpContext context)
    {
        login.SignOut(context);
        return TypedResults.NoContent();
    }

    private (DateTimeOffset Start, DateTimeOffset End) Period(DateTimeOffset? from, DateTimeOffset? to)
    {
        DateTimeOffset end = to ?? site.Now.AddHours(1);
        DateTimeOffset start = from
            ?? new DateTimeOffset(Math.Max(0, end.UtcTicks - (MostDays * TimeSpan.TicksPerDay)), TimeSpan.Zero);
        return start < end && (end - start).TotalDays <= MostDays
            ? (start, end)
            : throw RefusalException.BadRequest(
                $"The period must end after it begins, and last no more than {MostDays} days."
            );
    }

    private PackViews Views()
    {
        SitePack pack = site.Pack
            ?? throw new RefusalException(
                StatusCodes.Status503ServiceUnavailable,
                "The site's pack is not loaded. The status says why."
            );
        lock (_lock)
        {
            if (_views?.Pack != pack)
            {
                _views = new PackViews(pack, options.CoordinateSystem);
                CoordinateSystem? system = options.CoordinateSystem;
                if (system is not null && (_views.Drawing.SystemProblem ?? system.Warning) is { } problem)
                {
                    options.Warn($"page.coordinate_system: {problem}");
                }
            }

            return _views;
        }
    }
}
