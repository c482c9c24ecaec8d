using LeakEdge.Input;
using LeakEdge.Methods.Bayes;
using LeakEdge.Methods.Fitting;
using LeakEdge.Methods.Lss;
using LeakEdge.Methods.Observing;
using LeakEdge.Methods.PipeWls;
using LeakEdge.Methods.Vdm;
using LeakEdge.Packs;

namespace LeakEdge.Methods;

/// <summary>The methods that the hourly monitor can use, since they need no hydraulic solve for each answer.</summary>
internal static class LookupMethods
{
    public static IReadOnlyList<string> Names { get; } = ["auto", "lss", "pipe-wls", "bayes", "vdm"];

    /// <summary>
    /// Null for auto, which is the monitor's own. A locator's ranking is empty where it has nothing to go on.
    /// </summary>
    /// <exception cref="InputException">
    /// The method is unknown or no lookup, or the pack's section for it cannot be read.
    /// </exception>
    public static Locator? Find(string method, SitePack pack) =>
        MethodNames.Check(method) switch
        {
            "auto" => null,
            "lss" => Lss(LssTable.Of(pack)),
            "pipe-wls" => Weighted(PipeWlsMethod.Look),
            "bayes" => Weighted(BayesMethod.Look),
            "vdm" => Weighted(VdmMethod.Look),
            _ => throw new InputException(
                $"the method {method} solves the network for every answer, so it cannot run hourly; "
                    + $"use it with leakedge locate, or choose from {string.Join(", ", Names)}"
            ),
        };

    private static Locator Lss(LssTable table) => Guarded(observation => new LssMethod(observation, table).Look());

    // The monitor's residuals are baseline-corrected and bring their own scatter, so no accuracy is needed.
    private static Locator Weighted(Func<WeightedResiduals, IReadOnlyList<RankedPipe>> look) =>
        Guarded(observation => look(new WeightedResiduals(observation, _ => 1)));

    private static Locator Guarded(Locator locate) =>
        observation =>
        {
            bool hasMoved = observation.Blocks.Any(block => block.Residuals.Any(residual => Math.Abs(residual) > 0));
            return hasMoved && locate(observation) is [{ FlowM3s: > 0 }, ..] ranking ? ranking : [];
        };
}
