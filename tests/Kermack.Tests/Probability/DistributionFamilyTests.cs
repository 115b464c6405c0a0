using Kermack.Models;
using Kermack.Probability;

namespace Kermack.Tests.Probability;

/// <summary>What must hold for every distribution in the list, so that a new one is tested as soon as it is listed.</summary>
public class DistributionFamilyTests
{
    public static TheoryData<string> Observations => [.. DistributionFamily.All.OfType<ObservationFamily>().Select(each => each.Name)];

    [Fact]
    public void Every_family_is_listed_once() =>
        Assert.Equal(
            typeof(Model).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(DistributionFamily)) && !type.IsAbstract).ToHashSet(),
            DistributionFamily.All.DistinctBy(each => each.Name).Select(each => each.GetType()).ToHashSet()
        );

    [Theory, MemberData(nameof(Observations))]
    public void The_density_is_undefined_exactly_where_the_arguments_are_refused(string name)
    {
        double[] values = [double.NaN, double.PositiveInfinity, -1, -1e-6, 0, 0.3, 1, 12];
        foreach (double a in values)
            foreach (double b in values)
                Assert.Equal(Family(name).ArgumentFault(a, b) is not null, double.IsNaN(new Density(Family(name), 3).Log(a, b)));
    }

    [Theory, MemberData(nameof(Observations))]
    public void The_density_adds_up_to_one_and_its_score_to_zero(string name)
    {
        const double A = 12,
            B = 0.4;
        ObservationFamily family = Family(name);
        (double total, double byA, double byB, double step) = (0, 0, 0, family.IsCount ? 1 : 1 / 16.0);
        for (double y = -100; y < 1000; y += step)
            if (family.DataFault(y) is null && Math.Exp(new Density(family, y).Log(A, B)) * step is > 0 and var chance)
            {
                (double scoreA, double scoreB) = family.Slopes(y, A, B).Score;
                (total, byA, byB) = (total + chance, byA + chance * scoreA, byB + chance * scoreB);
            }
        Near.Absolute(1, total, 1e-9);
        Near.Absolute(0, byA, 1e-5);
        Near.Absolute(0, byB, 1e-5);
        Assert.Equal(family.Expected(A, B), family.Expected((Expr)A, (Expr)B).Value);
    }

    private static ObservationFamily Family(string name) => (ObservationFamily)DistributionFamily.All.Single(each => each.Name == name);
}
