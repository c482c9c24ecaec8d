using LeakEdge.Tests;

namespace LeakEdge.Cli.Tests;

public class HeadAboveDatumTests
{
    [Fact]
    public async Task A_pack_gives_a_sensor_the_models_elevation()
    {
        using var folder = new ScratchFolder();
        string model = folder.Write(
            "model.inp",
            "[JUNCTIONS]\nJ1 20 5\n[RESERVOIRS]\nR 60\n[PIPES]\nM1 R J1 500 150 120\n[OPTIONS]\nUnits LPS"
        );
        string list = folder.Write("list.csv", "id,kind,element,unit\nP1,pressure,J1,mAOD\n");
        await CommandLine.RunAsync("pack", model, "--sensors", list, "--out", folder.PathOf("site.pack"));

        var result = await CommandLine.RunAsync(
            "readings",
            folder.Write("a.csv", "time,P1 (mAOD)\n2025-02-01,59.5"),
            "--pack",
            folder.PathOf("site.pack")
        );

        Assert.Equal((0, "time,P1\n2025-02-01T00:00:00Z,39.5\n", ""), result);
    }
}
