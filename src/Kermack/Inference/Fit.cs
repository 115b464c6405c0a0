using System.Collections.ObjectModel;
using Kermack.Data;
using Kermack.Inference;
using Kermack.Language;

namespace Kermack;

/// <summary>An estimate with its 95% interval. An end that the data do not limit may be infinite. Immutable.</summary>
public sealed class ParameterEstimate
{
    internal ParameterEstimate(double value, double lower, double upper, double? rhat = null, double? ess = null) =>
        (Value, Lower, Upper, Rhat, Ess) = (value, lower, upper, rhat, ess);

    /// <summary>The value at the maximum, or the posterior mean.</summary>
    public double Value { get; }

    /// <summary>The lower end of the interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the interval.</summary>
    public double Upper { get; }

    /// <summary>For chains, the rank-normalised R-hat, which should be below 1.01.</summary>
    public double? Rhat { get; }

    /// <summary>For chains, the effective number of independent draws.</summary>
    public double? Ess { get; }
}

/// <summary>A model fitted to data. It holds all that a forecast needs, and can be saved. Immutable.</summary>
public sealed class Fit
{
    private readonly Lazy<double[][]> draws;

    internal Fit(
        Model source,
        CaseData data,
        FitOptions options,
        IReadOnlyList<string> names,
        Estimation found,
        IReadOnlyList<Diagnostic> warnings
    )
    {
        (Source, Data, Options, Found, Warnings, draws) = (source, data, options, found, warnings, new(found.Draws));
        Estimates = new ReadOnlyDictionary<string, ParameterEstimate>(
            new OrderedDictionary<string, ParameterEstimate>(names.Zip(found.Estimates, KeyValuePair.Create))
        );
    }

    /// <summary>How it was fitted.</summary>
    public FitMethod Method => Options.Method!.Value;

    /// <summary>The engine that it was fitted with, which its forecasts use too.</summary>
    public Engine Engine => Options.Run.Engine;

    /// <summary>The seed that repeats it.</summary>
    public long Seed => Options.Run.Seed!.Value;

    /// <summary>Whether the search or the chains converged. If not, the estimates cannot be relied on.</summary>
    public bool Converged => Found.Converged;

    /// <summary>The log-likelihood at the maximum. For chains without particles, it is the highest among the draws.</summary>
    public double LogLikelihood => Found.LogLikelihood;

    /// <summary>Akaike's information criterion: lower is better, among models of the same data.</summary>
    public double Aic => 2 * (Estimates.Count - LogLikelihood);

    /// <summary>The estimates, by name.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; }

    /// <summary>R0 as the estimates imply it, or null if the model has none.</summary>
    public ParameterEstimate? R0 => Found.R0;

    /// <summary>What a reader should know, such as an estimate that sits on a bound.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    /// <summary>The model with the estimates as its values.</summary>
    public Model Model => field ??= WithEstimates(Source);

    /// <summary>Equally likely values of the estimated parameters, a column for each: from the posterior, or else from the likelihood.</summary>
    public Table Draws =>
        new(
            DrawnValues.Length,
            [
                TableColumn.Whole("draw", draw => draw + 1),
                .. Estimates.Keys.Select((name, i) => TableColumn.Number(name, draw => DrawnValues[draw][i])),
            ]
        );

    /// <summary>The model before it was fitted.</summary>
    internal Model Source { get; }

    internal CaseData Data { get; }

    /// <summary>The options, with the method, the engine, the step and the seed filled in.</summary>
    internal FitOptions Options { get; }

    internal Estimation Found { get; }

    internal double[][] DrawnValues => draws.Value;

    /// <summary>Reads a fit that <see cref="Save(string)"/> wrote. It needs no other file.</summary>
    /// <exception cref="InputException">The file cannot be read, is not a fit, or is from a later version.</exception>
    public static Fit Load(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return FitFile.Read(path);
    }

    /// <summary>Writes the fit as JSON, with its model, data, seed and draws. The file appears whole or not at all.</summary>
    public void Save(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        string partial = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            using (FileStream stream = File.Create(partial))
                FitFile.Write(this, stream);
            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    /// <summary>What comes after the data, with the uncertainty of the parameters, of the epidemic's own chance and of the observing.</summary>
    /// <param name="options">How far ahead, and under which scenario.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">An option is wrong.</exception>
    /// <exception cref="ComputationException">The model cannot run that far.</exception>
    public Forecast Forecast(
        ForecastOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => new Forecaster(this, options ?? new ForecastOptions(), progress, cancellation).Forecast();

    internal Model WithEstimates(Model model) => model.With(Estimates.Select(each => Setting.Of(each.Key, each.Value.Value)));
}
