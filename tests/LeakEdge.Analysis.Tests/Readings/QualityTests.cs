namespace LeakEdge.Analysis.Tests.Readings;

/// <summary>Columns of qualities, and numbers that stand for no reading.</summary>
public class QualityTests : ReadingsFixture
{
    private const string Kept = "2025-01-13T09 P1=41";

    [Theory]
    [InlineData("Status", "Good", "Bad")]
    [InlineData("Quality", "Good_LocalOverride", "Uncertain (last usable)")]
    [InlineData("Quality", "192", "0")]
    [InlineData("OPC Quality", "216", "64")]
    [InlineData("StatusCode", "0", "0x80310000")]
    [InlineData("StatusCode", "0", "2147483648")]
    [InlineData("Quality", "100", "0")]
    [InlineData("Validity", "valid", "not valid")]
    [InlineData("IsValid", "TRUE", "FALSE")]
    [InlineData("Valid", "1", "0")]
    [InlineData("Questionable", "False", "True")]
    [InlineData("Error code", "0", "17")]
    [InlineData("Flag", "", "suspect")]
    [InlineData("Qualität", "gut", "gestört")]
    [InlineData("State", "Good", "Bad")]
    public void Bad_readings_are_left_out_and_counted(string heading, string good, string bad)
    {
        Assert.Equal(Kept, Read(Table(heading, good, bad)));
        Assert.Contains($"left out 1 reading(s) of 'P1' for their bad quality: '{bad}'", Assert.Single(Warnings));
    }

    [Theory]
    [InlineData("Status", "0", "1")]
    [InlineData("Flag", "A", "X")]
    [InlineData("Quality", "3", "2")]
    public void A_code_that_is_not_understood_stops_the_reading_until_a_flag_settles_it(
        string heading,
        string good,
        string bad
    )
    {
        string text = Table(heading, good, bad);
        Assert.Matches("line 2: the quality .* --good .* --bad", Refusal(text));

        Format = new() { GoodQualities = [good] };
        Assert.Equal(Kept, Read(text));
        Format = new() { BadQualities = [bad] };
        Assert.Equal(Kept, Read(text));
        Format = new() { IgnoredColumns = [heading] };
        Assert.Equal("2025-01-13T09 P1=27.3333", Read(text));
    }

    [Theory]
    [InlineData("Status", "0", "0")]
    [InlineData("Pump status", "OK", "Fault")]
    [InlineData("Battery status", "Good", "Bad")]
    public void A_column_that_does_not_judge_the_readings_leaves_none_out(
        string heading,
        string first,
        string second
    ) => Assert.Equal("2025-01-13T09 P1=27.3333", Read(Table(heading, first, second)));

    [Theory]
    [InlineData("time,P1,Quality,DMA 5,Quality", "40,Good,9,Bad")]
    [InlineData("time,Quality,P1,Quality,DMA 5", "Good,40,Bad,9")]
    [InlineData("time,P1,DMA 5,DMA 5_status,P1_status", "40,9,Bad,Good")]
    [InlineData("time,P1,,DMA 5,\n,Value,Quality,Value,Quality", "40,192,9,24")]
    [InlineData("time,tag,value,Quality,OPCQuality", "P1,40,0,192\n2025-01-13 09:30,P1,0,1,24")]
    [InlineData("time,DMA 5,Status,P1", "ERR,Bad,40")]
    public void A_quality_judges_only_its_own_sensor(string header, string cells) =>
        Assert.Equal("2025-01-13T09 P1=40", Read($"{header}\n2025-01-13 09:00,{cells}"));

    [Theory]
    [InlineData("-999")]
    [InlineData("32767")]
    [InlineData("-32768")]
    [InlineData("6553.5")]
    [InlineData("9999")]
    [InlineData("-3.4028235E+38")]
    public void A_code_far_from_the_readings_is_left_out_and_named(string code)
    {
        Assert.Equal(
            "2025-01-13T09 DMA 5=8",
            Read($"time,DMA 5\n2025-01-13 09:00,7\n2025-01-13 09:15,{code}\n2025-01-13 09:30,9")
        );
        Assert.Contains($"1 reading(s) of {code}", Assert.Single(Warnings));
    }

    [Fact]
    public void A_number_of_nines_among_its_like_is_a_reading()
    {
        Assert.Equal(
            "2025-01-13T09 DMA 5=999",
            Read("time,DMA 5\n2025-01-13 09:00,990\n2025-01-13 09:15,999\n2025-01-13 09:30,1008")
        );
        Assert.Empty(Warnings);
    }

    private static string Table(string heading, string good, string bad) =>
        $"Tag,Time,Value,{heading}\nP1,2025-01-13 09:00,40,{good}\nP1,2025-01-13 09:15,0,{bad}\nP1,2025-01-13 09:30,42,{good}\n";
}
