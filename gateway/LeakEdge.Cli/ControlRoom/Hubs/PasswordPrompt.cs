using System.Text;
using LeakEdge.Cli.Printing;
using LeakEdge.Hub.Access;
using LeakEdge.Input;

namespace LeakEdge.Cli.ControlRoom.Hubs;

/// <summary>Asks for a new password. It never comes from a flag, which other users of the computer could see.</summary>
internal static class PasswordPrompt
{
    public static string Read(Terminal terminal)
    {
        if (!terminal.IsInteractive || Console.IsInputRedirected)
        {
            return terminal.Input.ReadLine() ?? throw new InputException("give the password on standard input");
        }

        string password = Ask(terminal, $"Password, of at least {Users.ShortestPassword} characters: ");
        return Ask(terminal, "Once more: ") == password
            ? password
            : throw new InputException("the two passwords differ");
    }

    private static string Ask(Terminal terminal, string question)
    {
        terminal.Error.Write(question);
        var typed = new StringBuilder();
        while (Console.ReadKey(intercept: true) is { Key: not ConsoleKey.Enter } key)
        {
            if (key.Key == ConsoleKey.Backspace)
            {
                typed.Length = Math.Max(0, typed.Length - 1);
            }
            else if (!char.IsControl(key.KeyChar))
            {
                typed.Append(key.KeyChar);
            }
        }

        terminal.Error.WriteLine();
        return typed.ToString();
    }
}
