using Kermack.Diagnostics;
using Kermack.Tests.Data;
using Kermack.Tests.Groups;

namespace Kermack.Tests.Inference;

/// <summary>Rows as people report them, against a steady ten arrivals a day.</summary>
public class ReportingTests
{
    private const string Arrivals = "start 2023-12-31|param r = 10 in 9.999 .. 10.001|compartment A = 0|flow f: none -> A total r|",
        Counted = Arrivals + "observe y ~ poisson(new(f))",
        Weekly = "date,y|2024-01-07,70|2024-01-14,70|2024-01-21,70";

    private static string[] Ahead(string model, string csv, double until) =>
        [.. Fitting.Fit(model, csv, "r").Forecast(new() { Until = until, Runs = 4 }).Table.Texts("date").Distinct()];

    [Theory, InlineData("days", 125), InlineData("years", 0.34), InlineData("weeks", 18)]
    public void Months_go_on_by_the_calendar_in_any_unit(string unit, double until) =>
        Assert.Equal(["2024-03-31", "2024-04-30"], Ahead($"time in {unit}|{Counted}", "month,y|2024-01,1|2024-02,1", until));

    [Theory]
    [InlineData("|2024-01-29,80", "2024-02-05", "2024-02-12")]
    [InlineData("|2024-01-28,70|2024-02-04,|2024-02-11,", "2024-02-04", "2024-02-11")]
    public void A_late_report_or_blank_rows_leave_the_weeks_as_they_were(string more, params string[] dates) =>
        Assert.Equal(dates, Ahead(Counted, Weekly + more, 44));

    [Fact]
    public void Scored_rows_cover_what_the_fitted_ones_did()
    {
        Fit fit = Fitting.Fit(Counted, Weekly, "r");
        Forecast Scored(string csv) => Fitting.With(csv, path => fit.Forecast(new() { Score = path }));
        Near.Relative(70, Scored("date,y|2024-01-28,70").Table.Numbers("mean")[0], 0.01);
        Refusal.Of(ErrorCode.BadData, () => Scored("date,y|2024-01-22,10|2024-01-23,10"));
    }

    [Theory]
    [InlineData("year,week,y,z|2024,1,70,1336|2024,2,71,5")]
    [InlineData("Year,Month,Day,y,z|2024,1,7,70,1336|2024,1,14,71,5")]
    [InlineData("date,metric,value|2024-01-07,y,70|2024-01-07,Z,1336|2024-01-14,Z,5|2024-01-14,y,71")]
    [InlineData("date,y,z|2024-01-07,70,\"1,336\"|2024-01-14,71,5")]
    public void Other_layouts_give_the_same_likelihood(string csv)
    {
        static double Log(int count) => MathNet.Numerics.Distributions.Poisson.PMFLn(70, count);
        Near.Relative(Log(70) + Log(71) + Log(1336) + Log(5), Fitting.Loglik(Counted + "|observe z ~ poisson(new(f))", csv));
    }

    [Theory]
    [InlineData("week_starting,y|2024-01-08,70|2024-01-15,70", "--dated start")]
    [InlineData("day,y|1,|2,20|3,|4,20|5,|6,20", "two rows running")]
    public void A_doubtful_interval_is_pointed_out(string csv, string words) =>
        Assert.Contains(words, Assert.Single(Fitting.With(csv, path => Grouped.Parse(Counted).LogLikelihood(path).Warnings)).Message);

    [Theory]
    [InlineData("year,y|2024.5,1|2025.5,2", "not a whole year")]
    [InlineData("date,y|2024-01-07,1|9241-01-14,2", "mistyped year")]
    public void Years_that_cannot_be_meant_are_refused(string csv, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => Fitting.Loglik(Counted, csv)).Message);

    [Theory]
    [InlineData("~ normal(4, 0.5)", "stay")]
    [InlineData("~ normal(4 days, 0.5 days)", "stay=2..8")]
    public void A_bare_prior_or_range_in_another_unit_is_refused(string prior, string estimate) =>
        Refusal.Of(ErrorCode.BareRange, () =>
            Fitting.Fit(
                $"time in weeks|param stay = 4 days {prior}|compartment A = 9|flow f: A -> none after stay|observe y ~ poisson(A)",
                "t,y|1,2",
                estimate,
                FitMethod.Mcmc
            )
        );
}
