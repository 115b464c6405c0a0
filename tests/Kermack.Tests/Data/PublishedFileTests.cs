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
        Assert.Equal(Enumerable.Range(0, 909).Select(day => new DateTime(2020, 1, 22).AddDays(day)), days.Select(day => day.Date.DateTime));
        Assert.Equal(563645693, days[^1].Column.Numbers().Sum());
    }

    [Theory]
    [InlineData("prem-2021/GBR-population.csv", "prem-2021/GBR-contacts-all.csv", 16, 3924490, 1.3243999999999998)]
    [InlineData("polymod-uk-finalsize/demography.csv", "polymod-uk-finalsize/contact-matrix.csv", 3, 14799290, 1.6000706349697216e-08)]
    public void Contact_matrices_load_as_they_are(string people, string contacts, int count, double youngest, double second)
    {
        List<Diagnostic> warnings = [];
        var age = new Group("age", GroupFiles.ReadLabels(new TableSource(PathOf(people)), "age", warnings));
        Assert.Equal(age.Labels, GroupFiles.ReadLabels(new TableSource(PathOf(contacts)), "age", warnings));
        Assert.Equal((0, youngest), GroupFiles.ReadValues(new TableSource(PathOf(people)), "people", [age], warnings)[0]);
        var cells = GroupFiles.ReadValues(new TableSource(PathOf(contacts)), "contacts", [age, age], warnings);
        Assert.Equal((count * count, (1L, second)), (cells.Length, cells[1]));
        Assert.Empty(warnings);
    }
}
