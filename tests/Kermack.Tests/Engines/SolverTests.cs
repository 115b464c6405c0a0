using Kermack.Engines;
using Kermack.Engines.Ode;
using Kermack.Kernels;
using Kermack.Numerics;

namespace Kermack.Tests.Engines;

public unsafe class SolverTests
{
    // Nonlinear and forced, with the solution x = 1 / (2 - sin t).
    private const string Smooth = "until 10; variable x = 0.5 changing at cos(t) * x^2";

    private static double Solution(double t) => 1 / (2 - Math.Sin(t));

    [Fact]
    public void Euler_converges_at_first_order()
    {
        double Error(double dt) =>
            Math.Abs(
                Sim.Run(Model.Example("town-flu"), Engine.Euler, dt).Table.Numbers("I")[20]
                    - Model.Example("town-flu").Run().Table.Numbers("I")[20]
            );
        Near.Absolute(1, Math.Log2(Error(0.01) / Error(0.005)), 0.01);
    }

    [Theory]
    [InlineData(false, 5, 4)]
    [InlineData(true, 4, 3)]
    public void The_adaptive_methods_and_their_dense_output_have_their_orders(bool stiff, int order, int denseOrder)
    {
        // One step's error has one more power of h than the method's order.
        (double End, double Middle) Worst(double h)
        {
            (double End, double Middle)[] errors = [.. Enumerable.Range(1, 30).Select(i => StepErrors(stiff, 0.2 * i, h))];
            return (errors.Max(error => error.End), errors.Max(error => error.Middle));
        }
        (double End, double Middle) coarse = Worst(0.06),
            fine = Worst(0.03);
        Near.Absolute(order + 1, Math.Log2(coarse.End / fine.End), 0.3);
        Near.Absolute(denseOrder + 1, Math.Log2(coarse.Middle / fine.Middle), 0.3);
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(1e-8)]
    [InlineData(1e-12)]
    public void The_error_follows_the_tolerance(double rtol) =>
        Near.Relative(Solution(10), Sim.Parse(Smooth).Run(new RunOptions { Rtol = rtol, Atol = 1e-15 }).Final["x"], 10 * rtol);

    [Fact]
    public void Robertsons_stiff_problem_has_its_published_solution()
    {
        // Hairer and Wanner's test problem ROBER, at t = 40.
        RunResult result = Sim.Run(
            """
            until 40; compartment A = 1; compartment B = 0; compartment C = 0
            flow slow: A -> B at 0.04; flow back: B -> A at 1e4 * C; flow fast: B -> C at 3e7 * B
            """
        );
        Assert.True(result.TurnedStiff);
        Near.Relative(0.7158270687193, result.Final["A"]);
        Near.Relative(9.185534764557e-6, result.Final["B"]);
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(1e-9)]
    public void A_latent_period_of_moments_turns_the_solver_stiff_and_leaves_the_SIR_model(double latency)
    {
        RunResult result = Model
            .Example("seir")
            .With("incubation", latency)
            .With("S", 997)
            .With("I", 3)
            .With("R0", 2.3)
            .With("illness", 7)
            .Run(new RunOptions { Until = 200 });
        Assert.True(result.TurnedStiff);
        Near.Relative(204.389298, result.Peak["I"], 1e-7 + latency);
        Near.Relative(136.973987, result.Final["S"], 1e-7);
    }

    [Fact]
    public void The_timeline_works_while_the_solver_is_stiff()
    {
        RunResult result = Sim.Run(
            """
            until 20; param k = 0; compartment A = 500; compartment B = 500; compartment C = 0
            flow there: A -> B at 1e7; flow back: B -> A at 1e7; flow out: A -> C at k
            from 10 to 11: k = 1
            """
        );
        Assert.True(result.TurnedStiff);
        Near.Relative(1000 * (1 - Math.Exp(-0.5)), result.Final["C"], 1e-6);
    }

    [Fact]
    public void An_ordinary_model_is_not_called_stiff() => Assert.False(Model.Example("births-deaths").Run().TurnedStiff);

    [Fact]
    public void An_epidemic_regrows_on_time_from_far_below_the_absolute_tolerance()
    {
        RunResult result = Sim.Run(
            "until 200; param b = 0; compartment I = 100; flow spread: I -> 2 I at b; flow recovery: I -> none at 0.5; from 100: b = 1"
        );
        Near.Relative(100, result.Final["I"], 2e-3);
    }

    [Fact]
    public void The_peak_of_an_output_is_the_paths_own()
    {
        RunResult result = Sim.Run("until 10; compartment A = 100; flow loss: A -> none at 0.3; output hump = A * t", every: 5);
        Near.Relative(100 / 0.3 / Math.E, result.Peak["hump"]);
        Near.Relative(1 / 0.3, result.PeakTime["hump"], 1e-6);
    }

    [Fact]
    public void An_output_that_jumps_peaks_at_its_jump()
    {
        RunResult result = Model
            .Parse(Model.Example("town-flu").Text + "output mild = if(I < 100, I, 0)\noutput worst = I > 204.389")
            .Run();
        Near.Relative(100, result.Peak["mild"], 1e-9);
        Assert.Equal(1, result.Peak["worst"]);
        Near.Absolute(32.32, result.PeakTime["worst"], 0.015);
    }

    [Fact]
    public void The_spacing_of_rows_changes_no_outcome()
    {
        foreach (Engine engine in new[] { Engine.Ode, Engine.Euler, Engine.Exact })
            Assert.Equal(
                Sim.Run(Model.Example("town-flu"), engine, 0.3).Peak,
                Sim.Run(Model.Example("town-flu"), engine, 0.3, every: 7.7).Peak
            );
    }

    [Fact]
    public void Euler_keeps_a_step_longer_than_the_rows_and_draws_a_line_between()
    {
        Table table = Sim.Run("until 4; compartment A = 100; flow loss: A -> none at 0.25", Engine.Euler, dt: 2).Table;
        Assert.Equal([100, 75, 50, 37.5, 25], table.Numbers("A"));
        Assert.Equal([0, 25, 25, 12.5, 12.5], table.Numbers("new_loss"));
    }

    private static (double End, double Middle) StepErrors(bool stiff, double from, double h)
    {
        Model model = Sim.Parse(Smooth);
        var plan = (OdePlan)Plan.For(new Job(model.Checked, model.Routines, Engine.Ode, 10));
        var frame = new Frame(plan.Layout, 1);
        double* f = frame.Slots;
        (f[FrameLayout.Time], f[plan.First], f[plan.Span], f[plan.Proposed]) = (from, Solution(from), h, h);
        new StepEvents(plan, f).Restart();
        if (stiff)
        {
            var method = new Rosenbrock(plan, f);
            method.Linearise();
            method.Step();
        }
        else
        {
            var end = new OneLane(from + h);
            DormandPrince<OneLane>.Step(plan, (OneLane*)f, &end);
            DormandPrince<OneLane>.FitDense(plan, (OneLane*)f);
        }
        StepControl<OneLane>.Interpolate(plan, (OneLane*)f, new(0.4));
        (double, double) errors = (Math.Abs(f[plan.Reached] - Solution(from + h)), Math.Abs(f[plan.First] - Solution(from + 0.4 * h)));
        GC.KeepAlive(frame);
        return errors;
    }

    [Theory, InlineData(Engine.Ode), InlineData(Engine.Exact), InlineData(Engine.Euler)]
    public void A_row_at_a_jump_shows_the_value_at_that_moment(Engine engine)
    {
        Table rows = Sim.Run(
            "until 3; compartment I = 1; output after = t > 2; output from = t >= 2; output by = t <= 1",
            engine,
            dt: 0.5
        ).Table;
        Assert.Equal([0, 0, 0, 1], rows.Numbers("after"));
        Assert.Equal([0, 0, 1, 1], rows.Numbers("from"));
        Assert.Equal([1, 1, 0, 0], rows.Numbers("by"));
    }

    [Fact]
    public void Very_many_peaks_are_those_that_a_search_finds()
    {
        const string Flows =
            "; flow f[g]: S -> I at (1 + g / 100) * I[g] / N[g]; flow r: I -> R at 0.5; until 60; output share[i in g] = I[i] / N[i]; output capped[i in g] = min(I[i], 200)";
        RunResult Run(string labels) =>
            Sim.Run($"group g = {labels}; compartment S[g] = 999; compartment I[g] = 1; compartment R[g] = 0{Flows}");
        (RunResult few, RunResult many) = (Run("17, 150"), Run("1 .. 150"));
        foreach (string name in new[] { "I[17]", "I[150]", "share[17]", "R[150]", "S[17]", "capped[150]" })
            Near.Relative(few.Peak[name], many.Peak[name]);
        Near.Relative(few.PeakTime["I[17]"], many.PeakTime["I[17]"], 1e-6);
        Near.Relative(few.PeakTime["share[150]"], many.PeakTime["share[150]"], 1e-6);
    }

    [Fact]
    public void Travel_between_very_many_pairs_follows_its_closed_form()
    {
        // Everyone forgets where they began at the rate 110 × 0.01, and the empty places' undefined rates harm nobody.
        RunResult result = Sim.Run(
            "until 1; group g = 1 .. 110; param r = 0.01; compartment S[p in g] = if(p == 1, 1100, 0); compartment X[g] = 0; "
                + "flow go[p in g, q in g] if p != q: S[p] -> S[q] at r; flow ghosts[p in g, q in g] if p != q: X[p] -> X[q] at r / 0"
        );
        Near.Relative(10 + 1090 * Math.Exp(-1.1), result.Final["S[1]"]);
        Near.Relative(1100 * 1.09, result.Cumulative["go"]);
    }
}
