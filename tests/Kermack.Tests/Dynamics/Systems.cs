namespace Kermack.Tests.Dynamics;

/// <summary>Models whose equilibria and bifurcations are known by algebra.</summary>
internal static class Systems
{
    /// <summary>SIS with a leaky vaccine. Its endemic states solve a quadratic: see <see cref="VaccineQuadratic"/>.</summary>
    public const string Vaccine =
        "until 2000; param beta = 0.5; compartment S = 10; compartment I = 1; compartment V = 989;"
        + "flow a: S -> I at beta * I / N; flow b: V -> I at 0.15 * beta * I / N; flow c: I -> S at 0.1;"
        + "flow d: S -> V at 0.05; flow e: V -> S at 0.001";

    /// <summary>Rosenzweig and MacArthur's predator and prey. The predator invades at K = 1, and cycles begin at K = 3.</summary>
    public const string Predator =
        "until 100; param K = 2; compartment X = 1; compartment Y = 0.5; flow b: none -> X total X; flow c: X -> none at X / K;"
        + "flow e: X -> none at Y / (1 + X); flow g: none -> Y total X * Y / (1 + X); flow d: Y -> none at 0.5";

    public const string Lorenz =
        "until 50; param r = 28; compartment A = 1; variable x = 1 changing at 10 * (y - x);"
        + "variable y = 1 changing at x * (r - z) - y; variable z = 1 changing at x * y - 8 / 3 * z";

    /// <summary>Logistic growth with a constant harvest, which can empty the compartment.</summary>
    public const string Harvest =
        "until 20; param h = 16; compartment X = 50; flow b: none -> X total X; flow d: X -> none at X / 100; flow k: X -> none total h";

    /// <summary>Logistic hosts with frequency-dependent transmission, whose rates are 0/0 at extinction.</summary>
    public const string Hosts =
        "until 50; param a = 0.2; compartment S = 10; compartment I = 1; flow b: none -> S total 0.5 * N; flow i: S -> I at 2 * I / N;"
        + "flow dS: S -> none at 0.1 + N / 1e9; flow dI: I -> none at 0.1 + a + N / 1e9";

    /// <summary>The coefficients of A x² + B x + C = 0, where x is the share infected in <see cref="Vaccine"/>.</summary>
    public static (double A, double B, double C) VaccineQuadratic(double beta) =>
        (0.15 * beta * beta, beta * (0.001 + 0.15 * 0.05 + 0.15 * (0.1 - beta)), 0.1 * 0.051 - beta * (0.001 + 0.15 * 0.05));
}
