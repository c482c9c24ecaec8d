using LeakEdge.Logger.Sim;

namespace LeakEdge.Logger.Tests;

/// <summary>Plays a technician's visit, and returns all that the console showed.</summary>
internal static class ConsoleVisit
{
    public static string Keys(Rig rig, string keys, bool staysPluggedIn = false)
    {
        List<string> lines = [];
        rig.Logger.RunConsole(new ScriptedTerminal(keys, lines.Add) { StaysPluggedIn = staysPluggedIn });
        return string.Join('\n', lines);
    }

    /// <summary>One visit, in which each step's deed is done before its command runs.</summary>
    public static string Steps(Rig rig, params (string Command, Action Deed)[] steps)
    {
        List<string> lines = [];
        int next = 0;
        rig.Logger.RunConsole(new ScriptedTerminal(string.Concat(steps.Select(step => step.Command + "\r")), line =>
            {
                lines.Add(line);
                if (next < steps.Length && line == "> " + steps[next].Command)
                {
                    steps[next++].Deed();
                }
            }));
        return string.Join('\n', lines);
    }
}
