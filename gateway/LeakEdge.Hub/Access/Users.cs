using LeakEdge.Hub.Storage;
using LeakEdge.Input;

namespace LeakEdge.Hub.Access;

internal sealed record User(string Name, string Role)
{
    public const string Viewer = "view";
    public const string Operator = "operate";

    public bool MayOperate => Role == Operator;

    public static User Read(Columns row) => new(row.Text(), row.Text());
}

/// <summary>The hub's named users. Names are kept in lower case.</summary>
internal static class Users
{
    public const int ShortestPassword = 12;
    public const int LongestPassword = 200;

    private const int LongestName = 60;

    /// <summary>Adds a user, or gives one a new password and role. Either way that user's sessions end.</summary>
    public static void SetUser(this Store store, User user, string password, DateTimeOffset now)
    {
        string name = user.Name.ToLowerInvariant();
        bool isPlain = name.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or '.' or '@');
        if (name.Length is 0 or > LongestName || !isPlain)
        {
            throw new InputException(
                $"a user's name has 1 to {LongestName} letters, digits, dots, hyphens, underscores or @"
            );
        }

        if (password.Length is < ShortestPassword or > LongestPassword)
        {
            throw new InputException($"a password has from {ShortestPassword} to {LongestPassword} characters");
        }

        string hash = PasswordHash.Of(password);
        store.Write(session =>
        {
            session.Execute(
                "INSERT INTO users VALUES ($1, $2, $3) ON CONFLICT (name) DO UPDATE SET role = $2, password_hash = $3",
                name,
                user.Role,
                hash
            );
            session.Execute("DELETE FROM sessions WHERE name = $1", name);
            session.Record(new AuditEntry(now, AuditTrail.Console, "set-user") { Detail = $"{name} may {user.Role}" });
        });
    }

    public static void RemoveUser(this Session session, string name, DateTimeOffset now)
    {
        name = name.ToLowerInvariant();
        if (session.Execute("DELETE FROM users WHERE name = $1", name) == 0)
        {
            throw new InputException($"there is no user {UserText.Quote(name)}");
        }

        session.Execute("DELETE FROM sessions WHERE name = $1", name);
        session.Record(new AuditEntry(now, AuditTrail.Console, "remove-user") { Detail = name });
    }

    public static List<User> AllUsers(this Session session) =>
        session.Query("SELECT name, role FROM users ORDER BY name", User.Read);

    public static bool HasUsers(this Session session) => session.Integer("SELECT count(*) FROM users") > 0;

    public static string? PasswordHashOf(this Session session, string name) =>
        session.Query("SELECT password_hash FROM users WHERE name = $1", row => row.Text(), name).FirstOrDefault();
}
