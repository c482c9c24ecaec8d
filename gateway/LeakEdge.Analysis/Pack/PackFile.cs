using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using LeakEdge.Hydraulics;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Pack;

/// <summary>Reads and writes packs: see docs/formats.md.</summary>
internal static partial class PackFile
{
    private static readonly SectionFile Format = new("LEAKPACK", "pack", Version: 1);
    private static readonly string[] CoreSections = ["plan", "model", "scales", "signatures"];

    public static byte[] ToBytes(SitePack pack) =>
        Format.Write([
            ("plan", JsonSerializer.SerializeToUtf8Bytes(pack.Plan, PlanJson.Default.SitePlan)),
            ("model", Encoding.UTF8.GetBytes(pack.ModelText)),
            ("scales", MemoryMarshal.AsBytes(pack.Signatures.Scales.AsSpan()).ToArray()),
            ("signatures", MemoryMarshal.AsBytes(pack.Signatures.Steps.AsSpan()).ToArray()),
            .. pack
                .Extras.OrderBy(extra => extra.Key, StringComparer.Ordinal)
                .Select(extra => (extra.Key, extra.Value)),
        ]);

    /// <summary>A power cut leaves either the old file or the new one.</summary>
    /// <returns>The file's size in bytes.</returns>
    public static long Write(SitePack pack, string path)
    {
        byte[] bytes = ToBytes(pack);
        string draft = path + ".new";
        using (var file = new FileStream(draft, FileMode.Create))
        {
            file.Write(bytes);
            file.Flush(flushToDisk: true);
        }

        File.Move(draft, path, overwrite: true);
        return bytes.Length;
    }

    public static SitePack Read(string path) =>
        new FileInfo(path) switch
        {
            { Exists: false } => throw new InputException(path, "there is no such file"),
            { Length: > SectionFile.MostBytes } => throw new InputException(
                path,
                $"a pack has at most {SectionFile.MostBytes >> 20} MB"
            ),
            _ => FromBytes(File.ReadAllBytes(path), path),
        };

    public static SitePack FromBytes(byte[] bytes, string name)
    {
        Dictionary<string, byte[]> sections = Format.Read(bytes, name);
        if (Array.Find(CoreSections, section => !sections.ContainsKey(section)) is { } lacking)
        {
            throw Damaged($"it has no section '{lacking}'");
        }

        SitePlan plan;
        try
        {
            plan = JsonSerializer.Deserialize(sections["plan"], PlanJson.Default.SitePlan)
                ?? throw new JsonException("it is empty");
        }
        catch (JsonException problem)
        {
            throw Damaged("its plan cannot be read: " + problem.Message);
        }

        long rows = (plan.LeakSizesM3s.Length + 1L) * plan.Points.Count * plan.ChannelCount();
        if (
            sections["scales"].Length != rows * sizeof(float)
            || sections["signatures"].Length != rows * plan.Groups.Count * sizeof(short)
        )
        {
            throw Damaged("its signatures do not match its plan");
        }

        var signatures = new SignatureTable(
            plan.LeakSizesM3s,
            plan.Points.Count,
            plan.ChannelCount(),
            plan.Groups.Count
        );
        sections["scales"].CopyTo(MemoryMarshal.AsBytes(signatures.Scales.AsSpan()));
        sections["signatures"].CopyTo(MemoryMarshal.AsBytes(signatures.Steps.AsSpan()));
        string modelText = Encoding.UTF8.GetString(sections["model"]);
        Network network = Network.Parse(modelText, $"{name} ({plan.ModelName})");
        if (PlanCheck.FirstFault(plan, network.Links.Length) is { } fault)
        {
            throw Damaged(fault);
        }

        return new SitePack(plan, modelText, network, signatures)
        {
            Extras = sections.Where(section => !CoreSections.Contains(section.Key)).ToDictionary(),
        };

        InputException Damaged(string how) => new(name, "the pack is damaged: " + how);
    }

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
        UseStringEnumConverter = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true
    )]
    [JsonSerializable(typeof(SitePlan))]
    private sealed partial class PlanJson : JsonSerializerContext;
}
