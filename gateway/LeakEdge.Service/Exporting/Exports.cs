using System.Text.Json;
using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Readings;
using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Health;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Exporting;

/// <summary>
/// Writes what a site holds as files that other programs read. Periods include their start and not their end.
/// </summary>
internal static class Exports
{
    /// <summary>In each sensor's own unit, so that <c>replay</c> and <c>import</c> read it back.</summary>
    public static void WriteReadings(
        this Site site,
        IReadOnlyList<Sensor> sensors,
        DateTimeOffset from,
        DateTimeOffset to,
        TextWriter output
    )
    {
        var writer = new ReadingsWriter(output, sensors, SensorUnit.Of);
        DateTimeOffset next = from;
        while (site.Database.Read(sql => sql.FirstHourFrom(next)) is { } hour && hour < to)
        {
            Dictionary<string, double> values = site.Database.Read(sql => sql.MeasuredAt(hour));
            writer.WriteRow(hour, sensors.Select(sensor => values.GetValueOrDefault(sensor.Id, double.NaN)).ToArray());
            next = hour.AddHours(1);
        }
    }

    /// <summary>A row for each channel of each record, with those that could not be dated.</summary>
    public static void WriteRecords(this Site site, DateTimeOffset from, DateTimeOffset to, TextWriter output)
    {
        output.WriteLine(
            "logger,journal,sequence,hour,received_at,channel,unit,samples,mean,minimum,maximum,residual,fault,marks,battery_v"
        );
        foreach (EnrolledLogger logger in site.Database.Read(sql => sql.Loggers()))
        {
            foreach (StoredRecord stored in site.Database.Read(sql => sql.RecordsOf(logger)))
            {
                DateTimeOffset at = stored.Hour ?? stored.ReceivedAt;
                if (at >= from && at < to)
                {
                    WriteChannels(stored, output);
                }
            }
        }
    }

    public static void WriteNightFlows(this Site site, DateTimeOffset from, DateTimeOffset to, TextWriter output)
    {
        output.WriteLine("date,hour,flow_lps,expected_lps");
        foreach (NightFlow night in NightFlow.Of(site.Database.Read(sql => sql.Inflow(from, to)), site.Settings))
        {
            output.WriteLine(
                $"{night.Date:O},{CsvText.Time(night.Hour)},{CsvText.Number(night.FlowLps, 3)},{CsvText.Number(night.ExpectedLps ?? double.NaN, 3)}"
            );
        }
    }

    /// <summary>
    /// A JSON object on each line, in the order in which they would be sent. Returns the messages' numbers.
    /// </summary>
    public static List<long> WriteOutbox(this Site site, TextWriter output)
    {
        Geotagger geotagger = site.Geotagger();
        List<OutboxMessage> messages = site.Database.Read(sql => sql.Waiting());
        foreach (OutboxMessage message in messages)
        {
            string topic = JsonSerializer.Serialize(Outbox.FullTopic(site.Settings.Name, message.Topic));
            output.WriteLine($"{{\"topic\":{topic},\"payload\":{geotagger.Complete(message)}}}");
        }

        return messages.ConvertAll(message => message.Number);
    }

    private static void WriteChannels(StoredRecord stored, TextWriter output)
    {
        foreach (var (index, channel) in stored.Record.Channels.Index())
        {
            string Value(int thousandths, bool isValid = true) =>
                isValid && channel.SampleCount > 0 ? CsvText.Number(thousandths / 1000.0, 3) : "";

            object[] cells =
            [
                stored.Logger,
                stored.Journal,
                stored.Record.Sequence,
                stored.Hour is { } hour ? CsvText.Time(hour) : "",
                CsvText.Time(stored.ReceivedAt),
                index + 1,
                channel.Quantity == Quantity.Flow ? "L/s" : "m",
                channel.SampleCount,
                Value(channel.Mean),
                Value(channel.Minimum),
                Value(channel.Maximum),
                Value(channel.Residual, channel.HasResidual),
                Words(channel.Fault),
                Words(stored.Record.Marks),
                CsvText.Number(stored.Record.BatteryMillivolts / 1000.0, 3),
            ];
            output.WriteLine(string.Join(',', cells));
        }
    }

    private static string Words(Enum value) =>
        value.ToString() is var names and not "None"
            ? string.Join(' ', names.Split(", ").Select(JsonNamingPolicy.KebabCaseLower.ConvertName))
            : "";
}
