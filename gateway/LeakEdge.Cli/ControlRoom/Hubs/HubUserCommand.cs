using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Hub.Access;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Cli.ControlRoom.Hubs;

internal static class HubUserCommand
{
    public static Command Create(Terminal terminal) =>
        new(
            "user",
            """
            Says who may use the hub's page. Once there is a user, everyone must sign in.
            Example: leakedge hub user add control duty-officer --role operate
            """
        )
        {
            Add(terminal),
            Remove(terminal),
            List(terminal),
        };

    private static Argument<string> NameArgument() => new("name") { Description = "The user's name." };

    private static Command Add(Terminal terminal)
    {
        var folder = new HubArgument();
        Argument<string> name = NameArgument();
        var role = new Option<string>("--role")
        {
            Description = "view: may look and export. operate: may also assign, acknowledge and mark.",
            Required = true,
        };
        role.AcceptOnlyFromAmong(User.Viewer, User.Operator);
        var command = new Command(
            "add",
            """
            Adds a user, or gives one a new password and role. The password is asked for, or read from standard input.
            Example: leakedge hub user add control duty-officer --role operate
            """
        )
        {
            folder,
            name,
            role,
        };
        command.SetAction(parsed =>
        {
            using Store store = folder.OpenStore(parsed, terminal);
            var user = new User(parsed.GetRequiredValue(name), parsed.GetRequiredValue(role));
            store.SetUser(user, PasswordPrompt.Read(terminal), TimeProvider.System.GetUtcNow());
            terminal.Output.WriteLine($"{user.Name} may {user.Role}.");
        });
        return command;
    }

    private static Command Remove(Terminal terminal)
    {
        var folder = new HubArgument();
        Argument<string> name = NameArgument();
        var command = new Command(
            "remove",
            """
            Removes a user and ends their sessions. The record of what they did stays.
            Example: leakedge hub user remove control duty-officer
            """
        )
        {
            folder,
            name,
        };
        command.SetAction(parsed =>
        {
            using Store store = folder.OpenStore(parsed, terminal);
            store.Write(session => session.RemoveUser(parsed.GetRequiredValue(name), TimeProvider.System.GetUtcNow()));
            terminal.Output.WriteLine($"{parsed.GetRequiredValue(name)} was removed.");
            if (!store.Read(session => session.HasUsers()))
            {
                terminal.Warn(
                    "no user is left. On loopback the page now asks for no login, and on any other address no one can sign in"
                );
            }
        });
        return command;
    }

    private static Command List(Terminal terminal)
    {
        var folder = new HubArgument();
        var command = new Command(
            "list",
            """
            Lists the users and their roles.
            Example: leakedge hub user list control
            """
        )
        {
            folder,
        };
        command.SetAction(parsed =>
        {
            using Store store = folder.OpenStore(parsed, terminal);
            List<User> users = store.Read(session => session.AllUsers());
            TextTable.Write(
                terminal.Output,
                ["Name", "Role"],
                users.Select(user => new[] { user.Name, user.Role }),
                indent: ""
            );
        });
        return command;
    }
}
