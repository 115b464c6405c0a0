namespace Kermack.Inference.Rt;

/// <summary>Whether a window's estimate can be taken as it stands.</summary>
internal enum Footing
{
    Sound,

    /// <summary>Its sd is over 30% of its mean, or it has hardly any sources, so the prior shows.</summary>
    FewCases,

    /// <summary>It is too high, since cases before the first row caused some of the window's.</summary>
    TooEarly,

    /// <summary>No estimate: no earlier case could have caused any in the window.</summary>
    NoSource,

    /// <summary>No estimate: too much of what it rests on is missing.</summary>
    MissingData,
}

/// <summary>The reproduction number from one day to another, both included.</summary>
internal sealed record RtWindow(long Start, long End, double Cases, Footing Footing, GammaPosterior? Belief)
{
    public double Mean => Belief?.Mean ?? double.NaN;

    public double Sd => Belief?.Sd ?? double.NaN;

    public double Lower => Belief?.Quantile(0.025) ?? double.NaN;

    public double Median => Belief?.Quantile(0.5) ?? double.NaN;

    public double Upper => Belief?.Quantile(0.975) ?? double.NaN;

    /// <summary>Null when the window cannot say. A handful of cases cannot show growth, since the prior alone would.</summary>
    public bool? IsGrowing =>
        Upper < 1 || (Footing == Footing.NoSource && Cases == 0) ? false
        : Lower > 1 && Footing == Footing.Sound ? true
        : null;
}

/// <summary>The reproduction number over time, with what it was made from. There is at least one window.</summary>
internal sealed record RtEstimate(Incidence Incidence, SerialInterval Serial, GammaPosterior Prior, IReadOnlyList<RtWindow> Windows);
