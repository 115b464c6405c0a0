using Kermack.Data;

namespace Kermack.Tests.Data;

/// <summary>Files as health agencies publish them. The totals were added up separately, with Python's csv module.</summary>
public sealed class PublishedFileTests
{
    internal static string PathOf(string name)
    {
        string folder = Environment.GetEnvironmentVariable("KERMACK_TEST_DATA");
        if (string.IsNullOrEmpty(folder))
            Assert.Skip("KERMACK_TEST_DATA is not set.");
        return Path.Join(folder, name);
    }

    [Fact]
    public void Italian_bulletins_fall_on_whole_days()
    {
        string path = PathOf("covid-italy-dpc/dpc-covid19-ita-andamento-nazionale.csv");
        var series = TimeSeries.Read(path, "nuovi_positivi", null, new DateOnly(2020, 2, 24), 1, []);
        Assert.Equal(Enumerable.Range(0, 1781).Select(day => (double)day), series.Times);
        Assert.Equal(26661679, series.Values.Sum());
    }

    [Fact]
    public void The_German_nowcast_has_thousands_points_and_decimal_commas()
    {
        string path = PathOf("covid-germany-rki/Nowcasting_Zahlen_csv.csv");
        var cases = TimeSeries.Read(path, "Schätzer_Neuerkrankungen", null, new DateOnly(2020, 3, 2), 1, []);
        Assert.Equal(Enumerable.Range(0, 360).Select(day => (double)day), cases.Times);
        Assert.Equal(2411556, cases.Values.Sum());
        var r = TimeSeries.Read(path, "Schätzer_Reproduktionszahl_R", null, new DateOnly(2020, 3, 2), 1, []);
        Assert.Equal((4, 2.25), (r.Times[0], r.Values[0]));
    }

    [Fact]
    public void The_Johns_Hopkins_table_has_a_column_for_each_day()
    {
        var table = DataTable.Read(PathOf("covid-jhu-wide/time_series_covid19_confirmed_global.csv"));
        var days = table.DatedColumns();
        Assert.Equal(285, table.RowCount);
        Assert.Equal(
            Enumerable.Range(0, 909).Select(day => new DateTime(2020, 1, 22).AddDays(day)),
            table.Names(days).Dates().Select(day => day.Value.DateTime)
        );
        Assert.Equal(563645693, table.Columns[days[^1]].Numbers().Sum());
    }

    [Theory]
    [InlineData("prem-2021/GBR-population.csv", "prem-2021/GBR-contacts-all.csv", 16, 3924490, 1.3243999999999998)]
    [InlineData("polymod-uk-finalsize/demography.csv", "polymod-uk-finalsize/contact-matrix.csv", 3, 14799290, 1.6000706349697216e-08)]
    public void Contact_matrices_load_as_they_are(string people, string contacts, int count, double youngest, double second)
    {
        List<Diagnostic> warnings = [];
        var age = new Group("age", GroupFiles.ReadGroup(new TableSource(PathOf(people)), "age", warnings).Labels);
        Assert.Equal(age.Labels, GroupFiles.ReadGroup(new TableSource(PathOf(contacts)), "age", warnings).Labels);
        Assert.Equal((0, youngest), GroupFiles.ReadValues(new TableSource(PathOf(people)), "people", [age], warnings)[0]);
        var cells = GroupFiles.ReadValues(new TableSource(PathOf(contacts)), "contacts", [age, age], warnings);
        Assert.Equal((count * count, (1L, second)), (cells.Length, cells[1]));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("boarding-school-1978/outbreaks.csv", "in_bed", 1, 14, 14, 1559)]
    [InlineData("boarding-school-1978/pomp-bsflu.csv", "B", 1, 14, 14, 1540)]
    [InlineData("eyam-1666/eyam.csv", "I", 30.4375, 8, 4, 108)]
    [InlineData("consett-measles-1948/Measles_Consett_1948.csv", "cases", 7, 53, 53, 521)]
    [InlineData("bombay-1905/bombay.csv", "mort", 7, 30, 30, 8835)]
    [InlineData("flu-2009/incidence.csv", "I", 1, 32, 32, 129)]
    [InlineData("nyc-hongkong-flu-1968/excess-deaths.csv", "excess_deaths", 7, 13, 13, 1035)]
    [InlineData("covid-italy-dpc/dpc-covid19-ita-andamento-nazionale.csv", "nuovi_positivi", 1, 1781, 1781, 26661679)]
    [InlineData("covid-germany-rki/Nowcasting_Zahlen_csv.csv", "Schätzer_Neuerkrankungen", 1, 360, 360, 2411556)]
    public void Outbreaks_are_read_as_cases(string file, string column, double unitDays, int rows, double last, double total)
    {
        CaseData data = CaseReader.Read(PathOf(file), [new(column, [])], new(), new(null, unitDays), []);
        Assert.Equal((rows, last, total), (data.Times.Length, data.Times[^1], data.Values[0].Sum()));
    }

    [Fact]
    public void Running_totals_give_the_counts_of_a_period()
    {
        const string Hopkins = "covid-jhu-wide/time_series_covid19_confirmed_global.csv";
        var march = new DataOptions
        {
            Cumulative = true,
            From = "2020-03-01",
            To = "2020-03-31",
        };
        DataOptions In(string country) => march with { Where = CaseReaderTests.Pairs($"Country/Region={country}") };
        double Total(string file, DataOptions options) =>
            CaseReader.Read(PathOf(file), [new("deceduti", [])], options, new(null, 1), []).Values[0].Where(double.IsFinite).Sum();

        Assert.Equal(33415 - 29, Total("covid-italy-dpc/dpc-covid19-ita-andamento-nazionale.csv", march with { To = "2020-05" }));
        Assert.Equal(9786 - 3150, Total(Hopkins, In("Korea, South")));
        Assert.Equal(4559 - 25, Total(Hopkins, In("Australia") with { Repeated = RepeatedRows.Sum }));
        Assert.Contains("8 rows could be", Assert.Throws<InputException>(() => Total(Hopkins, In("Australia"))).Message);
        DataOptions italy = In("Italy") with { From = null, To = null };
        Assert.Contains("at 2020-06-19", Assert.Throws<InputException>(() => Total(Hopkins, italy)).Message);
        Assert.Equal(20177910 + 148, Total(Hopkins, italy with { Negative = NegativeCounts.Missing }));
    }
}
