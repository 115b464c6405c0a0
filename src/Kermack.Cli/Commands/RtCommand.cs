using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Rt;
using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Inference.Rt;
using Kermack.Language;

namespace Kermack.Cli.Commands;

internal sealed class RtCommand : Subcommand
{
    private readonly Argument<string> file;
    private readonly DataFileOptions data;
    private readonly OutputOptions output;
    private readonly Option<string> serialFile,
        serialMean,
        serialSd,
        window,
        priorMean,
        priorSd,
        timeUnit;

    public RtCommand()
        : base(
            "rt",
            "Estimate the reproduction number over time from counts of cases.",
            "kermack rt onsets.csv --column cases --si-mean 3.1 --si-sd 1.3",
            "kermack rt onsets.csv --serial-interval serial-interval.csv --plot rt.png"
        )
    {
        file = Word("DATA", "A table of new cases by day or week: CSV, TSV or Excel, or - for standard input.");
        serialFile = Value("--serial-interval", "FILE", "A table of days from one case to the next, and their probabilities.");
        serialMean = Value("--si-mean", "M", "Or the serial interval's mean, in days.");
        serialSd = Value("--si-sd", "S", "And its standard deviation.");
        window = Value("--window", "DAYS", "How many days each estimate covers. Default: 7.");
        priorMean = Value("--prior-mean", "M", "The mean of the gamma prior. Default: 5.");
        priorSd = Value("--prior-sd", "S", "Its standard deviation. Default: 5.");
        data = new DataFileOptions(this, "The column of cases, if there are several columns of numbers.");
        timeUnit = Value("--time-unit", "UNIT", "What numbered times are, if their column does not say: days or weeks.");
        output = new OutputOptions(this, "the estimate for each window", "the cases and the estimates");
    }

    public override int Run(Invocation call)
    {
        // Options take expressions such as "2 weeks", which need a model to give them a unit.
        var units = Model.Parse("compartment people = 1");
        int days = ReadWindow(call, units);
        var prior = GammaPosterior.WithMoments(ReadPrior(call, priorMean, units), ReadPrior(call, priorSd, units));
        int? unitDays = call.Choice(timeUnit, [("days", 1), ("weeks", 7)]);
        DataOptions options = data.Read(call);

        List<Diagnostic> warnings = [];
        SerialInterval serial = ReadSerialInterval(call, units, warnings);
        string path = DataCommand.PathOf(call[file]!);
        call.Files.Inputs.Add(path);
        OutputWriter writer = output.Open(call);
        CountData counts = CaseReader.ReadCounts(path, options, warnings);
        if (counts.IsDated && unitDays is not null)
            warnings.Add(Usage.Ignored(timeUnit, "It is for times that are numbers, and these are dates."));
        var incidence = Incidence.Of(counts, unitDays, warnings);
        writer.Warn(warnings);

        RtEstimate estimate = RtEstimator.Estimate(incidence, serial, prior, days, call.Terminal.Cancellation);
        writer.Warn(RtWarnings.Of(estimate, path));
        return writer.Finish(new RtAnswer(counts, estimate));
    }

    private static double ReadPrior(Invocation call, Option<string> option, Model units) =>
        (call.Number(option, units, Dimension.Plain) ?? 5) is >= 1e-3 and <= 1e3 and var value
            ? value
            : throw Usage.Error($"{option.Name} is {call[option]}.", "It must be from 0.001 to 1000.");

    private int ReadWindow(Invocation call, Model units) =>
        (call.Number(window, units, Dimension.Time) ?? 7) is >= 1 and <= int.MaxValue and var days && double.IsInteger(days)
            ? (int)days
            : throw Usage.Error($"{window.Name} is {call[window]}.", "It must be a whole number of days, from 1 up.");

    private SerialInterval ReadSerialInterval(Invocation call, Model units, List<Diagnostic> warnings)
    {
        const string Advice = "Give either --serial-interval FILE, or both --si-mean M and --si-sd S, in days.";
        switch (call[serialFile], call.Number(serialMean, units, Dimension.Time), call.Number(serialSd, units, Dimension.Time))
        {
            case (null, { } mean, { } sd):
                return SerialInterval.Gamma(mean, sd);
            case ({ } path, null, null):
                call.Files.Inputs.Add(FileArgument.PathIn(path));
                return SerialInterval.Read(path, warnings);
            case (null, _, _):
                throw Usage.Error("'rt' needs the serial interval: the time from one case to a case that it causes.", Advice);
            default:
                throw Usage.Error("The serial interval is given in two ways.", Advice);
        }
    }
}
