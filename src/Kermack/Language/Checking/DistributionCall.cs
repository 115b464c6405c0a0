using Kermack.Diagnostics;
using Kermack.Probability;

namespace Kermack.Language;

/// <summary>Finds the distribution that a prior or an observation names, and checks the number of its arguments.</summary>
internal static class DistributionCall
{
    public static DistributionFamily? OfPrior(CallSyntax call, DiagnosticBag problems) =>
        Find<IPriorFamily>(call, problems, "prior", "The priors are", null);

    public static ObservationFamily? OfObservation(CallSyntax call, DiagnosticBag problems)
    {
        bool meansNegbin = call.Function.Name.StartsWith("neg", StringComparison.OrdinalIgnoreCase) || call.Function.Name is "nbinom";
        string? fix = meansNegbin ? "Did you mean 'negbin'?" : null;
        return (ObservationFamily?)Find<ObservationFamily>(call, problems, "distribution of observations", "They are", fix);
    }

    private static DistributionFamily? Find<TRole>(CallSyntax call, DiagnosticBag problems, string role, string listIntro, string? fix)
    {
        string name = call.Function.Name;
        IEnumerable<DistributionFamily> offered = DistributionFamily.All.Where(each => each is TRole);
        if (offered.FirstOrDefault(each => each.Name == name) is not { } family)
        {
            string[] names = [.. offered.Select(each => each.Name)];
            fix ??= Wording.Suggest(name, names, $"{listIntro} {Wording.List(names)}.");
            problems.Add(ErrorCode.BadCall, call.Function.Place, $"There is no {role} called '{name}'.", fix);
            return null;
        }
        if (family.Arguments.Count == call.Arguments.Count)
            return family;
        string arguments = string.Join(", ", family.Arguments.Select(argument => argument.Name));
        problems.Add(ErrorCode.BadCall, call.Place, $"'{name}' has the wrong number of arguments.", $"Write: {name}({arguments})");
        return null;
    }
}
