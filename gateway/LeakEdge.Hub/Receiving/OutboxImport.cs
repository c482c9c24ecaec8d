using System.Text;
using System.Text.Json;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Storage;
using LeakEdge.Input;

namespace LeakEdge.Hub.Receiving;

/// <param name="Problems">The first of the lines that could not be used, each with its file, line and cause.</param>
internal sealed record ImportResult(int Messages, int Unreadable, IReadOnlyList<string> Problems);

/// <summary>
/// Reads what <c>leakedge export SITE outbox</c> wrote. A file may be read twice, and a bad line costs no other.
/// </summary>
internal static class OutboxImport
{
    public const long MostBytes = 1_000_000_000;

    private const int BatchSize = 500;
    private const int MostProblems = 20;

    /// <param name="report">Is given the share that has been read.</param>
    public static ImportResult Import(this Store store, string path, TimeProvider time, Action<double>? report = null)
    {
        using StreamReader reader = Open(path);
        List<Arrival> batch = [];
        List<string> problems = [];
        (int number, int stored, int unreadable) = (0, 0, 0);
        while (reader.ReadLine() is { } line)
        {
            number++;
            switch (string.IsNullOrWhiteSpace(line) ? null : ReadLine(line))
            {
                case UnreadableMessage bad when unreadable++ < MostProblems:
                    problems.Add(new InputException(path, number, bad.Cause).Message);
                    break;
                case { } message and not UnreadableMessage:
                    batch.Add(new Arrival(message, Route.File));
                    break;
            }

            if (batch.Count == BatchSize)
            {
                Commit();
                report?.Invoke((double)reader.BaseStream.Position / reader.BaseStream.Length);
            }
        }

        Commit();
        var entry = new AuditEntry(time.GetUtcNow(), AuditTrail.Console, "import")
        {
            Detail = $"{Path.GetFileName(path)}: {stored} messages",
        };
        store.Write(session => session.Record(entry));
        return new ImportResult(stored, unreadable, problems);

        void Commit()
        {
            store.Write(session => session.File(batch, time.GetUtcNow()));
            stored += batch.Count;
            batch.Clear();
        }
    }

    private static StreamReader Open(string path) =>
        new FileInfo(path) switch
        {
            { Exists: false } => throw new InputException(path, "there is no such file"),
            { Length: > MostBytes } => throw new InputException(
                path,
                $"the file has more than {MostBytes} bytes, so it is no outbox"
            ),
            _ => new StreamReader(path, Encoding.UTF8, detectEncodingFromByteOrderMarks: true),
        };

    private static Message? ReadLine(string line)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            JsonElement payload = document.RootElement.Field("payload");
            string? topic = document.RootElement.Text("topic", longest: 1000);
            if (topic is not null && payload.ValueKind != JsonValueKind.Undefined)
            {
                return MessageReader.Read(topic, Encoding.UTF8.GetBytes(payload.GetRawText()));
            }
        }
        catch (Exception problem) when (problem is JsonException or InvalidOperationException)
        {
            // Explained below.
        }

        return new UnreadableMessage(
            "",
            "this is not one whole {\"topic\": ..., \"payload\": ...}, as `leakedge export SITE outbox` writes on each line",
            ""
        );
    }
}
