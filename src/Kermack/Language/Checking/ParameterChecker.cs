using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>Checks each parameter's range and prior.</summary>
internal sealed class ParameterChecker(Declarations declarations, StartScope start, DiagnosticBag problems)
{
    private readonly PriorChecker priors = new(start, problems);

    public List<ParameterInfo> Check()
    {
        var parameters = new List<ParameterInfo>();
        foreach (ParamStatement parameter in declarations.Defined<ParamStatement>())
        {
            List<Stratum> cells = start.Cells(parameter);
            parameters.AddRange(cells.Select(cell => Parameter(parameter, cell)));
            if (parameter.BalancedBy is not null && !problems.HasErrors)
                Balancing.CheckOrientation(
                    parameter,
                    cells.Where(cell => cell.Number < Balancing.Mirror(cell)?.Number).Select(cell => Pair(parameter, cell)),
                    problems
                );
        }
        return parameters;
    }

    private (double, double, double, double) Pair(ParamStatement parameter, Stratum cell)
    {
        // What a setting has replaced is not balanced, and tells nothing.
        Stratum mirror = Balancing.Mirror(cell)!;
        return declarations.Tables.Of(parameter, cell).IsSet && declarations.Tables.Of(parameter, mirror).IsSet
            ? default
            : (
                start.Evaluate(start.Unbalanced(parameter, cell).Value),
                start.Evaluate(start.Unbalanced(parameter, mirror).Value),
                start.Evaluate(start.SizeOf(parameter, cell).Value),
                start.Evaluate(start.SizeOf(parameter, mirror).Value)
            );
    }

    private ParameterInfo Parameter(ParamStatement table, Stratum cell)
    {
        TypedExpression value = start.ValueOf(table, cell);
        if (table is { Low: null, Prior: null } && declarations.SettingsOf(table.Name).Count == 0)
            return new ParameterInfo(cell, value.Value, null, null, null, value.Dimension.Power, table.Place)
            {
                ForeignUnit = value.Dimension.Power is null or 0 ? null : ForeignUnit(table.Value),
            };

        (CellFormula inForce, CellFormula written) = (declarations.Tables.Of(table, cell), declarations.Tables.AsWritten(table, cell));
        ParamStatement parameter = table with { Name = cell.Name, Value = written.Formula ?? table.Value };
        using Indexer.Restorer restorer = declarations.Indexer.Enter(written.Context);
        Dimension dimension = inForce.IsSet ? start.Bind(written).Dimension : value.Dimension;
        if (!dimension.Fits(value.Dimension))
        {
            problems.Add(
                ErrorCode.WrongDimension,
                inForce.Formula!.Place,
                $"'{parameter.Name}' is {dimension}, but this is {value.Dimension}.",
                "Give it the same kind of unit, or a bare number in the model's unit."
            );
        }
        Expr? low = End(parameter, parameter.Low, dimension),
            high = End(parameter, parameter.High, dimension);
        if (low is not null && high is not null)
        {
            double from = start.Evaluate(low),
                to = start.Evaluate(high),
                now = start.Evaluate(value.Value);
            string range = $"{Wording.Number(from)} .. {Wording.Number(to)}";
            if (!(from <= to))
                problems.Add(
                    ErrorCode.BadRange,
                    parameter.Low!.Place.Through(parameter.High!.Place),
                    $"The range {range} is empty.",
                    "Put the smaller end first."
                );
            else if ((now < from || now > to) && value is { IsSound: true, Value.IsLeaf: true } && !inForce.IsSet)
                problems.Add(
                    ErrorCode.OutsideRange,
                    parameter.Value.Place,
                    $"'{parameter.Name}' is {Wording.Number(now)}, outside its range {range}.",
                    "Change the value or widen the range."
                );
        }
        return new ParameterInfo(
            cell,
            value.Value,
            low,
            high,
            priors.Check(parameter, dimension),
            dimension.Join(value.Dimension).Power,
            parameter.Place
        )
        {
            ForeignUnit = dimension.Power is null or 0 ? null : ForeignUnit(parameter.Value),
        };
    }

    // Null if there is no range, or an error in this end of it.
    private Expr? End(ParamStatement parameter, Syntax? end, Dimension dimension)
    {
        if (end is null)
            return null;
        TypedExpression bound = start.BindConstant(end, dimension, $"The range of '{parameter.Name}'");
        TimeUnit? unit = ForeignUnit(parameter.Value) ?? ForeignUnit(parameter.Low!) ?? ForeignUnit(parameter.High!);
        if (!bound.IsSound)
            return null;
        if (unit is not null && dimension.Power is not 0 && bound.IsBare && !Units(end).Any())
        {
            string unitText = dimension.Power < 0 ? $"/ {unit.Singular}" : unit.Plural;
            if (declarations.IsBroken("time"))
                return null;
            problems.Add(
                ErrorCode.BareRange,
                parameter.Low!.Place.Through(parameter.High!.Place),
                $"The range of '{parameter.Name}' has a bare number, which could be in {unit.Plural} or in the model's {declarations.Clock.Unit.Plural}.",
                $"Give both ends a unit, as in: in 1 {unitText} .. 3 {unitText}"
            );
            return null;
        }
        return bound.Value;
    }

    private TimeUnit? ForeignUnit(Syntax syntax) => Units(syntax).FirstOrDefault(unit => unit != declarations.Clock.Unit);

    private IEnumerable<TimeUnit> Units(Syntax syntax) =>
        syntax
            .Parts()
            .Select(part =>
                part is UnitSyntax amount ? amount.Unit
                : part is NameSyntax name && declarations.Find(name.Name) is null ? TimeUnit.Named(name.Name)
                : null
            )
            .OfType<TimeUnit>();
}
