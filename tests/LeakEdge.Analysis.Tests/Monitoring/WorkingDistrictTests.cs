using LeakEdge.Events;
using LeakEdge.Monitoring;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation.Scenarios;
using NodaTime;
using static LeakEdge.Analysis.Tests.Monitoring.TestSite;

namespace LeakEdge.Analysis.Tests.Monitoring;

public class WorkingDistrictTests
{
    private static readonly DateTimeZone London = DateTimeZoneProviders.Tzdb["Europe/London"];

    [Theory]
    [InlineData(nameof(Habits.ValveTimer))]
    [InlineData(nameof(Habits.ValveFlowModulation))]
    [InlineData(nameof(Habits.DailyBoundary))]
    [InlineData(nameof(Habits.IntermittentSupply))]
    [InlineData("ValveHunting, ValveWander, ZeroCreep, Temperature, SealedTransducers")]
    [InlineData("Works, PrivateTank, PulseMeters")]
    public void A_habit_raises_no_alarm_and_hides_no_leak(string habits)
    {
        IReadOnlyList<MonitorEvent> events = District.Events(
            new Scenario
            {
                Days = 36,
                Habits = Enum.Parse<Habits>(habits),
                Leaks = [Leak("P150", 29.4, 1.2)],
            }
        );

        District.AssertNear("P150", Assert.Single(Crews(events)));
        Assert.Single(events.OfType<LeakEvent>(), leak => leak.Status != LeakStatus.Dismissed);
        Assert.Empty(events.OfType<SensorFaultEvent>());
    }

    [Theory]
    [InlineData("P030", 10, 6)]
    [InlineData("P150", 5, 1)]
    [InlineData("P060", 20, 2)]
    public void A_burst_is_told_within_two_hours_and_its_search_area_holds_it(string pipe, double flowLps, int seed)
    {
        IReadOnlyList<MonitorEvent> events = District.Events(
            new Scenario
            {
                Days = 38,
                Seed = seed,
                Leaks = [Leak(pipe, 34, flowLps)],
            }
        );

        LeakEvent burst = Assert.Single(events.OfType<LeakEvent>());
        Assert.InRange(burst.DetectedAt, Day(34), Day(34).AddHours(2));
        Assert.InRange(burst.LocatedAt!.Value, Day(34), Day(35.1));
        Assert.Contains(pipe, burst.SearchArea);
        Assert.InRange(burst.NearbyProbability!.Value, MonitorTuning.Default.LeastCrewProbability, 0.99);
    }

    [Fact]
    public void A_running_burst_does_not_silence_a_smaller_one_and_each_ends_at_its_repair()
    {
        var scenario = new Scenario
        {
            Days = 34,
            Leaks = [Leak("P075", 22, 12, endDay: 29), Leak("P240", 26, 4, endDay: 32)],
        };

        LeakEvent[] leaks = [.. District.Events(scenario).OfType<LeakEvent>()];

        Assert.Equal([LeakStatus.Repaired, LeakStatus.Repaired], leaks.Select(leak => leak.Status));
        Assert.InRange(leaks[1].DetectedAt, Day(26), Day(26).AddHours(3));
        Assert.InRange(leaks[0].EndedAt!.Value, Day(28.9), Day(29.1));
    }

    [Fact]
    public void A_leak_that_opens_where_an_older_one_was_repaired_unseen_is_a_new_leak()
    {
        var scenario = new Scenario { Days = 34, Leaks = [Leak("P150", 0, 1.2, endDay: 20), Leak("P151", 29, 1.2)] };

        LeakEvent leak = Assert.Single(Crews(District.Events(scenario)));

        District.AssertNear("P151", leak);
    }

    [Fact]
    public void A_water_tower_that_keeps_running_dry_gets_no_logger_blamed()
    {
        string model = HillText
            .Replace("TANK 80 2 0 4 8", "TANK 65 17 15 19 3")
            .Replace("LINK PUMP OPEN IF NODE TANK BELOW 1.5", "LINK PUMP OPEN IF NODE TANK BELOW 16.5")
            .Replace("ABOVE 3.5", "ABOVE 18.5");
        var tower = new TestSite(PackBuilder.Build(model, "tower.inp", Hill.Pack.Sensors));
        HourlyReadings readings = tower.Readings(new Scenario { Days = 26 });
        (int level, int below) = (tower.Pack.IndexOfSensor("Tank"), tower.Pack.IndexOfSensor("H2"));
        for (int hour = 22 * 24; hour < readings.HourCount; hour += 2)
        {
            readings[hour][level] = 15.05;
            readings[hour][below] -= 20;
        }

        Assert.DoesNotContain(tower.Events(readings).OfType<SensorFaultEvent>(), fault => fault.Sensor == "H2");
    }

    [Fact]
    public void A_burst_soon_after_a_valves_reset_is_still_told_at_once()
    {
        var scenario = new Scenario
        {
            Days = 27,
            Operations = [new ValveChange("PRV", Day(24.3), Day(27), -3)],
            Leaks = [Leak("P150", 24.5, 5)],
        };

        LeakEvent burst = Assert.Single(Crews(District.Events(scenario)));

        District.AssertNear("P150", burst);
        Assert.InRange(burst.DetectedAt, Day(24.5), Day(24.5).AddHours(3));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_clock_change_that_the_monitor_was_not_told_of_is_no_leak(bool hasLoggers)
    {
        var scenario = new Scenario
        {
            Start = new(2025, 3, 3, 0, 0, 0, TimeSpan.Zero),
            Days = 40,
            TimeZone = London,
        };
        HourlyReadings readings = District.Readings(scenario);

        IReadOnlyList<MonitorEvent> events = hasLoggers ? District.Events(readings) : MeterAlone(readings);

        Assert.Empty(events.OfType<LeakEvent>());
        Assert.Contains(events, told => told.Summary.Contains("an hour earlier"));
    }

    [Fact]
    public void A_meter_and_no_model_size_a_leak_say_what_would_place_it_and_pass_over_a_surge()
    {
        var scenario = new Scenario
        {
            Days = 50,
            Operations = [new Surge(Day(20), Day(21), 0.3)],
            Leaks = [Leak("P150", 30, 2, endDay: 44)],
        };
        HourlyReadings readings = District.Readings(scenario);

        LeakEvent running = Assert.Single(MeterAlone(readings, days: 40).OfType<LeakEvent>());
        LeakEvent ended = Assert.Single(MeterAlone(readings).OfType<LeakEvent>());

        Assert.Equal(LeakStatus.Suspected, running.Status);
        Assert.InRange(running.FlowLps, 1.6, 2.5);
        Assert.Contains("pressure loggers", running.Waiting);
        Assert.Equal((LeakStatus.Repaired, null), (ended.Status, ended.LocatedAt));
    }

    [Theory]
    [InlineData(3, 3)]
    [InlineData(6, 6)]
    [InlineData(1, 4)]
    public void Readings_every_few_hours_are_used(int meterHours, int loggerHours)
    {
        Dictionary<string, TimeSpan> steps = District.Pack.Sensors.ToDictionary(
            sensor => sensor.Id,
            sensor => TimeSpan.FromHours(sensor.Id == "Inlet" ? meterHours : loggerHours)
        );

        IReadOnlyList<MonitorEvent> events = District.Events(
            new Scenario
            {
                Days = 44,
                Step = TimeSpan.FromHours(meterHours),
                SensorSteps = steps,
                Leaks = [Leak("P150", 36, 1.5)],
            }
        );

        District.AssertNear("P150", Assert.Single(Crews(events)));
    }

    [Theory]
    [InlineData("L05", nameof(FaultKind.Jump), 10)]
    [InlineData("L05", nameof(FaultKind.Nonsense), 0)]
    [InlineData("Inlet", nameof(FaultKind.Nonsense), 0)]
    [InlineData("L05", nameof(FaultKind.Silent), 0)]
    public void A_sensor_that_fails_for_a_month_is_named_and_a_leak_is_found_meanwhile(
        string sensor,
        string kind,
        double size
    )
    {
        var fault = new SimulatedFault(sensor, Enum.Parse<FaultKind>(kind), Day(20.4), Day(50), size);

        IReadOnlyList<MonitorEvent> events = District.Events(
            new Scenario
            {
                Days = 55,
                Faults = [fault],
                Leaks = [Leak("P150", 35, 1.5)],
            }
        );

        District.AssertNear("P150", Assert.Single(Crews(events)));
        Assert.Equal(
            sensor,
            Assert.Single(
                events
                    .Select(told => (told as SensorFaultEvent)?.Sensor ?? (told as SensorSilentEvent)?.Sensor)
                    .OfType<string>()
                    .Distinct()
            )
        );
    }

    [Fact]
    public void Holidays_are_found_without_a_calendar_and_no_other_day_is_taken_for_one()
    {
        var scenario = new Scenario
        {
            Days = 40,
            Habits = Habits.Works,
            Operations = [new Holiday(Day(23), Day(24)), new Holiday(Day(31), Day(33))],
        };
        var monitor = new LeakMonitor(District.Pack);

        Feed(monitor, District.Readings(scenario), 0, 40);

        MonitorState state = MonitorFile.Read(monitor.Save(), District.Pack).State;
        Assert.Equal([Day(23), Day(31), Day(32)], state.Findings.Holidays.Select(Hours.TimeOf));
        Assert.Empty(monitor.Events);
    }

    [Fact]
    public void A_hot_day_while_the_inlets_meter_is_silent_sends_no_crew()
    {
        var scenario = new Scenario { Days = 30, Operations = [new Surge(Day(25.7), Day(27), 0.3)] };
        HourlyReadings readings = District.Readings(scenario);
        District.Blank(readings, "Inlet", 23, 28);

        Assert.Empty(Crews(District.Events(readings)));
    }

    [Fact]
    public void A_leak_whose_signature_fits_badly_is_told_once()
    {
        HourlyReadings readings = District.Readings(new Scenario { Days = 28, Leaks = [Leak("P150", 22, 1.5)] });
        HourlyReadings tight = District.Readings(new Scenario { Days = 28 });
        HourlyReadings elsewhere = District.Readings(new Scenario { Days = 28, Leaks = [Leak("P240", 22, 0.6)] });
        for (int hour = 0; hour < readings.HourCount; hour++)
        {
            // As behind a shut main, the pressures fall as if some of the water left in another street.
            for (int logger = 1; logger < readings.Sensors.Count; logger++)
            {
                readings[hour][logger] += elsewhere[hour][logger] - tight[hour][logger];
            }
        }

        Assert.Single(District.Events(readings).OfType<LeakEvent>(), leak => leak.Status != LeakStatus.Dismissed);
    }

    [Fact]
    public void A_zero_that_moves_within_its_specification_is_no_fault() =>
        Assert.Empty(
            District
                .Events(
                    new Scenario
                    {
                        Days = 30,
                        Faults = [new SimulatedFault("L05", FaultKind.Jump, Day(20), Day(30), 0.2)],
                    }
                )
                .OfType<SensorFaultEvent>()
        );

    [Fact]
    public void A_customer_who_begins_to_draw_on_working_days_is_shown_and_gets_no_crew()
    {
        var works = new LargeCustomer(CustomerKind.Works, "J149", Day(21), Day(50), 0.0015);

        IReadOnlyList<MonitorEvent> events = District.Events(new Scenario { Days = 50, Operations = [works] });

        Assert.Empty(Crews(events));
        string beside = District.Pack.Pipes.Id(
            District.Pack.Network.LinksAt(District.Pack.Network.FindNode("J149"))[0]
        );
        Assert.Contains(events.OfType<CustomerEvent>(), customer => District.Pack.Pipes.AreNear(beside, customer.Pipe));
    }

    [Fact]
    public void A_metered_customer_is_taken_off_even_when_it_draws_like_a_leak()
    {
        var scenario = new Scenario { Days = 32, Operations = [new Flushing("J149", Day(24), Day(32), 0.001)] };
        var metered = new TestSite(
            PackBuilder.Build(
                DistrictText,
                "model.inp",
                [.. DistrictSensors, new Sensor("Dairy", SensorKind.Customer, "J149", "L/s")]
            )
        );

        HourlyReadings readings = metered.Readings(scenario);
        for (int hour = 24 * 24; hour < readings.HourCount; hour++)
        {
            readings[hour][^1] += 0.001;
        }

        Assert.Single(Crews(District.Events(scenario)));
        Assert.Empty(metered.Events(readings).OfType<LeakEvent>());
    }

    [Fact]
    public void A_replaced_transducer_raises_nothing_and_the_next_leak_is_found()
    {
        var scenario = new Scenario
        {
            Days = 32,
            Faults = [new SimulatedFault("L05", FaultKind.Jump, Day(22), Day(32), 0.9)],
            Leaks = [Leak("P150", 26, 1.2)],
        };
        var monitor = new LeakMonitor(District.Pack);
        monitor.Rezero("L05", Day(22));

        Feed(monitor, District.Readings(scenario), 0, 32);

        Assert.Empty(monitor.Events.OfType<SensorFaultEvent>());
        District.AssertNear("P150", Assert.Single(Crews(monitor.Events)));
    }

    [Fact]
    public void Dropping_any_one_logger_leaves_the_story_as_it_was()
    {
        var scenario = new Scenario
        {
            Days = 34,
            Habits = Habits.ValveHunting | Habits.ZeroCreep | Habits.Temperature,
            Leaks = [Leak("P150", 24, 1.5, endDay: 31)],
        };

        Assert.All(District.Pack.Sensors.Skip(1), logger =>
        {
            HourlyReadings readings = District.Readings(scenario);
            District.Blank(readings, logger.Id, 0, 34);
            LeakEvent leak = Assert.Single(District.Events(readings).OfType<LeakEvent>());
            Assert.Equal(LeakStatus.Repaired, leak.Status);
            Assert.InRange(leak.StartedAt, Day(23.8), Day(24.2));
        });
    }

    private static IReadOnlyList<MonitorEvent> MeterAlone(HourlyReadings readings, int? days = null)
    {
        var monitor = new LeakMonitor(MeterOnlyPack.Build([DistrictSensors[0]]));
        for (int hour = 0; hour < (24 * days ?? readings.HourCount); hour++)
        {
            monitor.Step(readings.TimeOf(hour), readings[hour][..1]);
        }

        return monitor.Events;
    }
}
