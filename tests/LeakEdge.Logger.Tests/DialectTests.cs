using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Xml.Linq;
using LeakEdge.Tests;

namespace LeakEdge.Logger.Tests;

/// <summary>What compiles against nanoFramework's mscorlib, and then crashes its runtime.</summary>
public class DialectTests
{
    private static readonly string Gate = Path.Combine(AppContext.BaseDirectory, "LeakEdge.Logger.Nano.dll");

    [Fact]
    public void The_firmware_has_nothing_that_crashes_the_runtime() => Assert.Empty(Offences(Gate));

    [Fact]
    public void The_check_finds_each_offence_in_this_assembly() =>
        Assert.Equal(
            [
                "a default interface method",
                "a generic declaration",
                "a generic method call",
                "a generic type",
                "a multi-dimensional array",
                "another assembly",
            ],
            Offences(typeof(DialectTests).Assembly.Location)
        );

    [Fact]
    public void The_ESP32_project_references_exactly_the_packages_that_it_restores()
    {
        string folder = Checkout.PathOf("firmware/LeakEdge.Logger.Esp32");
        IEnumerable<string> restored = XDocument
            .Load(Path.Combine(folder, "packages.config"))
            .Descendants("package")
            .Select(package => $"{package.Attribute("id").Value}.{package.Attribute("version").Value}");
        IEnumerable<string> referenced = XDocument
            .Load(Path.Combine(folder, "LeakEdge.Logger.Esp32.nfproj"))
            .Descendants()
            .Where(element => element.Name.LocalName == "HintPath")
            .Select(path => path.Value.Split('\\')[1]);
        string gateVersion = XDocument
            .Load(Checkout.PathOf("firmware/LeakEdge.Logger.Nano/LeakEdge.Logger.Nano.csproj"))
            .Descendants("CoreLibraryVersion")
            .Single()
            .Value;

        Assert.Equal(restored, referenced.Distinct());
        Assert.Contains("nanoFramework.CoreLibrary." + gateVersion, restored);
    }

    private static SortedSet<string> Offences(string path)
    {
        using var file = new PEReader(File.OpenRead(path));
        MetadataReader metadata = file.GetMetadataReader();
        byte[] specs =
        [
            .. Enumerable
                .Range(1, metadata.GetTableRowCount(TableIndex.TypeSpec))
                .Select(row =>
                    metadata
                        .GetBlobReader(
                            metadata.GetTypeSpecification(MetadataTokens.TypeSpecificationHandle(row)).Signature
                        )
                        .ReadByte()
                ),
        ];
        (bool Found, string What)[] checks =
        [
            (metadata.GetTableRowCount(TableIndex.GenericParam) > 0, "a generic declaration"),
            (metadata.GetTableRowCount(TableIndex.MethodSpec) > 0, "a generic method call"),
            (
                specs.Contains((byte)SignatureTypeCode.GenericTypeInstance)
                    || metadata.TypeReferences.Any(type =>
                        metadata.GetString(metadata.GetTypeReference(type).Name).Contains('`')
                    ),
                "a generic type"
            ),
            (specs.Contains((byte)SignatureTypeCode.Array), "a multi-dimensional array"),
            (
                metadata
                    .TypeDefinitions.Select(metadata.GetTypeDefinition)
                    .Where(type => type.Attributes.HasFlag(System.Reflection.TypeAttributes.Interface))
                    .Any(type =>
                        type.GetMethods()
                            .Any(method => metadata.GetMethodDefinition(method).RelativeVirtualAddress != 0)
                    ),
                "a default interface method"
            ),
            (
                metadata.AssemblyReferences.Any(reference =>
                    metadata.GetString(metadata.GetAssemblyReference(reference).Name) != "mscorlib"
                ),
                "another assembly"
            ),
        ];
        return [.. checks.Where(check => check.Found).Select(check => check.What)];
    }

    internal interface IOffender<T>
    {
        int[,] Grid() => new int[2, 2];
    }
}
