using System.Text.RegularExpressions;

namespace Kermack.Tests.Analysis;

/// <summary>Each file in Textbook is a model whose opening comments give its figures, derived by computer algebra.</summary>
public class TextbookTests
{
    private const string Folder = "tests/Kermack.Tests/Analysis/Textbook";

    public static TheoryData<string> Names =>
        [.. Directory.GetFiles(Checkout.PathOf(Folder)).Select(Path.GetFileNameWithoutExtension).Order()];

    [Theory, MemberData(nameof(Names))]
    public void A_textbook_model_has_its_derived_figures(string name)
    {
        var model = Model.Load(Checkout.PathOf($"{Folder}/{name}.epi"));
        Theory theory = model.Analyse();
        string[] Lines(string key) =>
            [.. Regex.Matches(model.Text, $"^# {key}: (.*)$", RegexOptions.Multiline).Select(line => line.Groups[1].Value)];
        void Check(string key, string reason, double? figure)
        {
            foreach (string expected in Lines(key))
                Near.Relative(double.Parse(expected), figure ?? throw new InvalidOperationException(theory.Reasons[reason]), 1e-8);
        }
        Check("r0", "r0", theory.R0);
        Check("r_control", "r_control", theory.RControl);
        Check("growth", "growth_rate", theory.GrowthRate);
        Check("period", "period", theory.Period);
        Assert.All(Lines("disease-free"), state => Assert.True(Matches(state, theory.DiseaseFree), string.Join(' ', theory.DiseaseFree)));
        if (theory.R0Formula is { } formula)
            Near.Relative(theory.R0.Value, model.Evaluate(formula), 1e-9);

        (string State, bool IsStable)[] equilibria =
        [
            .. Lines("equilibrium stable").Select(state => (state, true)),
            .. Lines("equilibrium unstable").Select(state => (state, false)),
        ];
        if (equilibria.Length == 0)
            return;
        Assert.All(equilibria, each =>
            Assert.Equal(each.IsStable, Assert.Single(theory.Equilibria, found => Matches(each.State, found.State)).IsStable)
        );

        // An empty state at which the rates are 0/0 has no eigenvalues, and the files leave it out.
        Assert.Equal(equilibria.Length, theory.Equilibria.Count(found => found.Eigenvalues is not null));
        Assert.Equal(theory.Equilibria.Any(found => found.HasInfection), theory.Endemic is not null);
    }

    private static bool Matches(string state, IReadOnlyDictionary<string, double> found) =>
        state
            .Split(' ')
            .Select(each => each.Split('='))
            .All(each => Math.Abs(found[each[0]] - double.Parse(each[1])) <= 1e-8 * Math.Abs(double.Parse(each[1])));
}
