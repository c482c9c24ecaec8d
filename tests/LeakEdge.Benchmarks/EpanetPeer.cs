using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using LeakEdge.Input;
using LeakEdge.Tests;

namespace LeakEdge.Benchmarks;

/// <summary>EPANET in a node process that stays alive, so that its runs are warm and can alternate with ours.</summary>
internal sealed class EpanetPeer : IDisposable
{
    private const string Advice = "the peer needs node, and: npm install --prefix tools/epanet";

    private readonly Process _node;

    public EpanetPeer(string modelPath, long durationSeconds)
    {
        string[] arguments =
        [
            Checkout.PathOf("tools/epanet/time.mjs"),
            modelPath,
            durationSeconds.ToString(CultureInfo.InvariantCulture),
        ];
        try
        {
            _node = Process.Start(
                new ProcessStartInfo("node", arguments) { RedirectStandardInput = true, RedirectStandardOutput = true }
            )!;
        }
        catch (Win32Exception)
        {
            throw new InputException(Advice);
        }
    }

    public (Timing Time, int Solves) Run()
    {
        _node.StandardInput.WriteLine();
        string answer = _node.StandardOutput.ReadLine() ?? throw new InputException("EPANET gave no answer; " + Advice);
        double[] figures = [.. answer.Split(' ').Select(figure => double.Parse(figure, CultureInfo.InvariantCulture))];
        return (new Timing(figures[0], figures[1]), (int)figures[2]);
    }

    public void Dispose()
    {
        _node.StandardInput.Close();
        _node.WaitForExit();
        _node.Dispose();
    }
}
