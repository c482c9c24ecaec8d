using System.ComponentModel;
using System.Text;
using System.Text.Json;
using LeakEdge.Hub.Access;
using LeakEdge.Hub.Notifying;
using LeakEdge.Hub.Orders;
using LeakEdge.Hub.Storage;
using LeakEdge.Hub.Views;
using LeakEdge.Input;
using LeakEdge.Service.Health;
using LeakEdge.Web;
using LeakEdge.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace LeakEdge.Hub.Serving;

internal sealed record HubStatus(
    DateTimeOffset Now,
    string Version,
    string TimeZone,
    bool HasLogin,
    [property: Description("Null for a request with the token.")] User? User,
    [property: Description("Why messages are not coming in, or orders not going out.")] string? Problem,
    Totals Totals
);

internal sealed record LeakList(IReadOnlyList<OpenLeak> Leaks);

internal sealed record WorkPage([property: Description("Of all that match.")] int Total, IReadOnlyList<WorkItem> Leaks);

internal sealed record SitesPage(IReadOnlyList<SiteView> Sites);

internal sealed record EventDetail(
    string Site,
    [property: Description("As the gateway sent it, with every field.")] JsonElement Event,
    [property: Description("Null unless it is an open leak.")] WorkItem? Work,
    [property: Description("Newest first.")] IReadOnlyList<OrderView> Orders,
    [property: Description("The kinds of order that its gateway last said it takes; null if it has not said.")]
        IReadOnlyList<string>? TakesOrders,
    [property: Description("The crews that have had a leak before.")] IReadOnlyList<string> Crews
);

internal sealed record AuditPage(IReadOnlyList<AuditEntry> Entries);

internal sealed record DeliveryPage(IReadOnlyList<DeliveryView> Deliveries);

internal sealed record HubSignIn(string Name, string Password);

/// <summary>
/// Every route of the hub. They are documented in docs/hub-api.md, and none is ever renamed or removed.
/// </summary>
internal sealed class HubRoutes(HubState hub, HubLogin login)
{
    private const int UsualRows = 200;
    private const int MostDistricts = 500;
    private const int MostGeoJsonLeaks = 10_000;

    private static readonly (string Html, string Policy) Document = PageDocument.Compose(
        "hub.html",
        "scripts/hub/main.js",
        ["base", "shell", "map", "views", "hub"]
    );

    public void AddTo(WebApplication application)
    {
        application.MapMethods("/", ["GET", "HEAD"], Page).AllowAnonymous().ExcludeFromDescription();
        application.MapMethods("/healthz", ["GET", "HEAD"], Health).AllowAnonymous().ExcludeFromDescription();
        application.MapGet("/metrics", MetricsText).ExcludeFromDescription();
        application.MapOpenApi("/api/{documentName}/openapi.json");

        RouteGroupBuilder api = application.MapGroup("/api/v1").WithTags("LeakEdge hub");
        api.MapGet("/status", Status).Named("getStatus", "The hub itself, who is asking, and the totals");
        api.MapGet("/leaks", OpenLeaks)
            .Named(
                "listLeaks",
                "Open leaks with their events: located before suspected, then the largest present flow first"
            );
        api.MapGet("/work", Work).Named("listWork", "The work list: where crews should go first");
        api.MapGet("/work.csv", WorkAsCsv)
            .Produces<string>(contentType: "text/csv")
            .Named("getWorkCsv", "The work list, for a spreadsheet");
        api.MapGet("/work.geojson", WorkAsGeoJson)
            .Produces<object>(contentType: "application/geo+json")
            .Named("getWorkGeoJson", "The work list with its search areas, for a GIS");
        api.MapGet("/sites", Sites).Named("listSites", "Every site");
        api.MapGet("/sites/{site}", History).Named("getSite", "One site's summaries, events and alerts");
        api.MapGet("/sites/{site}/events/{id}", Event).Named("getEvent", "One event, with the orders about it");
        api.MapGet("/districts", RankDistricts)
            .Named("listDistricts", "Districts ranked by night flow or losses, with their trends");
        api.MapGet("/fleet", () => hub.Store.Read(session => Fleet.Read(session, session.Sites(hub.Settings, hub.Now))))
            .Named("getFleet", "Silent gateways, batteries to change, other trouble, and versions");
        api.MapGet("/crews", () => hub.Store.Read(CrewScores.Read)).Named("getCrews", "The crews' score");
        api.MapGet("/audit", Audit).Named("listAudit", "Who did what, newest first");
        api.MapGet("/notifications", Deliveries)
            .Named("listNotifications", "The last 200 webhooks and mails, and whether they were delivered");
        new OrderRoutes(hub, login).AddTo(api);
        api.MapPost("/session", SignIn)
            .AllowAnonymous()
            .Named("signIn", "Gives a session cookie for a name and a password");
        api.MapDelete("/session", SignOut).AllowAnonymous().Named("signOut", "Ends the session");
    }

    private static ContentHttpResult Page(HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = Document.Policy + "; frame-ancestors 'none'";
        return TypedResults.Text(Document.Html, "text/html", Encoding.UTF8);
    }

    private static int Checked(int limit, int most) =>
        limit >= 1 && limit <= most ? limit : throw new FormatException($"The limit must be from 1 to {most}.");

    /// <summary>It is open to all, so it names no cause.</summary>
    private ContentHttpResult Health()
    {
        hub.Store.Read(session => session.Integer("SELECT max(version) FROM hub_schema"));
        return hub.Problem is { } problem
            ? TypedResults.Text(problem.Split(':')[0] + "\n", statusCode: StatusCodes.Status503ServiceUnavailable)
            : TypedResults.Text("ok\n");
    }

    private ContentHttpResult MetricsText() => TypedResults.Text(HubMetrics.Write(hub), PrometheusText.ContentType);

    private SitesPage Sites() => new([.. hub.Sites().Values.OrderBy(site => site.Site, StringComparer.Ordinal)]);

    private DeliveryPage Deliveries() => new(hub.Store.Read(session => session.LatestDeliveries(UsualRows)));

    private HubStatus Status(HttpRequest request) =>
        new(
            hub.Now,
            DailySummary.Version,
            hub.Settings.TimeZone.Id,
            login.IsRequired,
            login.UserOf(request),
            hub.Problem ?? hub.Publisher.Problem,
            hub.Overview().Totals()
        );

    private LeakList OpenLeaks([Description("From 1 to 100000.")] int limit = UsualRows) =>
        new(hub.Store.Read(session => session.OpenLeaks(Checked(limit, WorkList.MostLeaks))));

    private WorkPage Work([AsParameters] WorkFilter filter, [Description("From 1 to 100000.")] int limit = UsualRows)
    {
        List<WorkItem> matching = filter.Apply(hub.Work());
        return new WorkPage(matching.Count, [.. matching.Take(Checked(limit, WorkList.MostLeaks))]);
    }

    private FileContentHttpResult WorkAsCsv([AsParameters] WorkFilter filter) =>
        TypedResults.Bytes(WorkExport.Csv(filter.Apply(hub.Work())), "text/csv; charset=utf-8", "work.csv");

    private FileContentHttpResult WorkAsGeoJson([AsParameters] WorkFilter filter)
    {
        List<WorkItem> items = filter.Apply(hub.Work());
        if (items.Count > MostGeoJsonLeaks)
        {
            throw new FormatException($"More than {MostGeoJsonLeaks} leaks match. Narrow the filter.");
        }

        byte[] geoJson = hub.Store.Read(session =>
            WorkExport.GeoJson(items, item => session.Event(item.Site, item.Id))
        );
        return TypedResults.Bytes(geoJson, "application/geo+json", "work.geojson");
    }

    private SiteHistory History(string site) =>
        hub.Sites().GetValueOrDefault(site) is { } known
            ? hub.Store.Read(session => Districts.History(session, known))
            : throw RefusalException.NotFound($"There is no site {UserText.Quote(site)}.");

    private EventDetail Event(string site, string id)
    {
        WorkItem? work = hub.Work().Find(item => item.Site == site && item.Id == id);
        return hub.Store.Read(session =>
        {
            JsonElement found = session.Event(site, id)
                ?? throw RefusalException.NotFound(
                    $"There is no event {UserText.Quote(id)} at {UserText.Quote(site)}."
                );
            List<string> crews = session.Crews().ConvertAll(score => score.Crew);
            return new EventDetail(site, found, work, session.OrdersOf(site, id), session.TakesOrders(site), crews);
        });
    }

    private DistrictList RankDistricts(
        [Description("night-flow, excess, losses or leaks.")] string sort = "night-flow",
        [Description("Part of the site's name.")] string? text = null,
        [Description("From 1 to 500.")] int limit = 50
    )
    {
        Overview overview = hub.Overview();
        return hub.Store.Read(session =>
            Districts.Rank(session, overview, sort, text ?? "", Checked(limit, MostDistricts))
        );
    }

    private AuditPage Audit(
        [Description("From 1 to 10000.")] int limit = UsualRows,
        [Description("How many of the newest to pass over.")] int skip = 0
    ) => new(hub.Store.Read(session => session.Audit(Checked(limit, 10_000), Math.Max(0, skip))));

    private NoContent SignIn(HttpContext context, HubSignIn request)
    {
        login.SignIn(context, request.Name ?? "", request.Password ?? "");
        return TypedResults.NoContent();
    }

    private NoContent SignOut(HttpContext context)
    {
        login.SignOut(context);
        return TypedResults.NoContent();
    }
}
