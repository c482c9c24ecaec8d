using System.ComponentModel;
using LeakEdge.Hub.Access;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Orders;
using LeakEdge.Hub.Views;
using LeakEdge.Input;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Settings;
using LeakEdge.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace LeakEdge.Hub.Serving;

internal sealed record AssignRequest(
    [property: Description("Null or empty takes the leak off its crew.")] string? Crew
);

internal sealed record MarkRequest(
    [property: Description("found, false, nothing-found, or take-back to undo the last of these.")] string Verdict,
    [property: Description("With found: the pipe in which it was.")] string? Pipe = null,
    [property: Description("With found: as the crew measured or judged it.")] double? FlowLps = null,
    string? Note = null
);

/// <summary>
/// The routes by which an operator acts on a leak. Each stores an order, which reaches the gateway when it is next
/// online.
/// </summary>
internal sealed class OrderRoutes(HubState hub, HubLogin login)
{
    public void AddTo(RouteGroupBuilder api)
    {
        RouteGroupBuilder leak = api.MapGroup("/sites/{site}/events/{id}");
        leak.MapPost("/acknowledge", Acknowledge)
            .Named("acknowledgeLeak", "Says that someone has seen it, which releases the site's alarm relay");
        leak.MapPost("/assign", Assign).Named("assignLeak", "Puts a crew on a leak");
        leak.MapPost("/verdict", Mark).Named("markLeak", "Records what the crew found");
    }

    private static string? Tidy(string? text, string what, int longest) =>
        string.IsNullOrWhiteSpace(text) ? null
        : text.Length <= longest ? JsonFields.OneLine(text, longest).Trim()
        : throw new FormatException($"The {what} may have at most {longest} characters.");

    private OrderView Acknowledge(HttpRequest request, string site, string id) =>
        Give(site, Begin(request, HubOrderKinds.Acknowledge, id));

    private OrderView Assign(HttpRequest request, string site, string id, AssignRequest body)
    {
        HubOrder order = Begin(request, HubOrderKinds.Assign, id);
        return Give(site, order with { Crew = Tidy(body.Crew, "crew's name", HubOrder.LongestName) });
    }

    private OrderView Mark(HttpRequest request, string site, string id, MarkRequest body)
    {
        HubOrder order = Begin(request, HubOrderKinds.Mark, id) with
        {
            Verdict = body.Verdict,
            Pipe = Tidy(body.Pipe, "pipe's id", HubOrder.LongestName),
            FlowLps = body.FlowLps,
            Note = Tidy(body.Note, "note", HubOrder.LongestNote),
        };
        if (!HubOrder.Verdicts.Contains(order.Verdict))
        {
            throw new FormatException($"The verdict must be one of {string.Join(", ", HubOrder.Verdicts)}.");
        }

        if (order.FlowLps is not (null or (> 0 and <= 10_000)))
        {
            throw new FormatException("The flow must be above 0 and at most 10000 L/s.");
        }

        if (order.Verdict != "found" && order is not { Pipe: null, FlowLps: null })
        {
            throw new FormatException("Only a leak that was found has a pipe and a flow.");
        }

        return Give(site, order);
    }

    private HubOrder Begin(HttpRequest request, string kind, string id) =>
        login.UserOf(request) is { MayOperate: true } user
            ? new HubOrder($"order-{Guid.NewGuid():N}", kind, id, user.Name, hub.Now)
            : throw RefusalException.Forbidden("You may view, but not operate.");

    private OrderView Give(string site, HubOrder order) =>
        hub.Store.Write(session =>
            session.IsLeak(site, order.Event) ? session.Give(site, order) : throw NoSuchLeak(site, order.Event)
        );

    private static RefusalException NoSuchLeak(string site, string id) =>
        RefusalException.NotFound($"There is no leak {UserText.Quote(id)} at {UserText.Quote(site)}.");
}
