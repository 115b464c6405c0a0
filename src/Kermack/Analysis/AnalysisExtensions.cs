using Kermack.Analysis;
using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack;

/// <summary>The theory of a model, derived from its flows. All of it leaves out the timeline.</summary>
public static class AnalysisExtensions
{
    /// <summary>Derives R0, early growth, the herd threshold, the final size, the equilibria and the chance of an outbreak.</summary>
    /// <param name="model">The model.</param>
    /// <param name="at">The time at which rates that depend on time are frozen, unless they are periodic.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ComputationException">A rate is negative or undefined at the start.</exception>
    public static Theory Analyse(this Model model, double at = 0, CancellationToken cancellation = default) =>
        new(model, AnalystOf(model, at, cancellation, followsTime: true), at);

    /// <summary>The exact distribution of the number ever infected, with no sampling.</summary>
    /// <param name="model">The model.</param>
    /// <param name="at">The time at which rates that depend on time are frozen.</param>
    /// <param name="progress">Told the share of the probability that has been followed to its end.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The model has too many states, or does not count whole people.</exception>
    /// <exception cref="ComputationException">The model has no final size.</exception>
    public static FinalSizeDistribution ExactFinalSize(
        this Model model,
        double at = 0,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Analyst analyst = AnalystOf(model, at, cancellation);
        var setup = new Runs.RunSetup(model, new RunOptions { Engine = Engine.Master, Until = 1 }, null, cancellation);
        return Answer("There is no exact final size.", "To count infections up to some time, run the model with --engine exact.", () =>
            new FinalSizeDistribution(analyst, model.Routines, progress, cancellation)
            {
                Warnings = [.. setup.Warnings.Where(warning => warning.Kind == ErrorCode.Rounded)],
            }
        );
    }

    /// <summary>How many vaccinate from self-interest, and how many should.</summary>
    /// <param name="model">A model with a final size.</param>
    /// <param name="vaccineCost">The cost of the vaccine over the cost of the infection.</param>
    /// <param name="at">The time at which rates that depend on time are frozen.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ComputationException">The model has no final size.</exception>
    public static VaccinationGame Game(this Model model, double vaccineCost, double at = 0, CancellationToken cancellation = default)
    {
        Analyst analyst = AnalystOf(model, at, cancellation);
        var longRun = new LongRun(model.Routines, cancellation);
        return Answer("The game cannot be played on this model.", "It needs one outbreak that ends, as in an SIR or SEIR model.", () =>
            new VaccinationGame(analyst, vaccineCost, vaccinated => new OutbreakCourse(
                vaccinated,
                analyst.Infection,
                analyst.Populations,
                longRun,
                cancellation
            ))
        );
    }

    /// <summary>The derivation of R0, step by step: the infected states, the disease-free state, F, V and the next-generation matrix.</summary>
    internal static string Working(this Model model, bool asLatex, double at = 0, CancellationToken cancellation = default) =>
        Answer("There is no working to show.", "Without --working, the report gives every figure that exists.", () =>
            Analysis.Working.Of(model, AnalystOf(model, at, cancellation, followsTime: true), asLatex)
        );

    internal static Analyst AnalystOf(Model model, double at, CancellationToken cancellation, bool followsTime = false)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (!double.IsFinite(at))
            throw new InputException(ErrorCode.BadOption, null, $"--at is {Wording.Number(at)}.", "Give a time, such as 30.");
        CheckedModel frozen = model.Checked.FrozenAt(at);

        // The engine words the error, but it is started only if there is one.
        CheckedModel first = at == 0 ? frozen : model.Checked.FrozenAt(0);
        MemoizedVisitor<double> atStart = first.At(first.StartingState());
        if (first.Transitions.Any(transition => !(atStart[transition.Rate] >= 0)))
            model.CheckRatesAtStart();
        return new Analyst(
            frozen,
            Infection.Of(model.Checked),
            model.Routines,
            cancellation,
            followsTime ? Forcing.Of(model.Checked) : null
        );
    }

    private static T Answer<T>(string refusal, string suggestion, Func<T> compute)
    {
        try
        {
            return compute();
        }
        catch (NoSuchFigureException missing)
        {
            throw new ComputationException(ErrorCode.NoAnswer, null, $"{refusal} {missing.Message}", suggestion);
        }
    }
}
