namespace Kermack.Models;

/// <summary>What an <see cref="Expr"/> node does. Truth is 1 and falsehood 0; any other number counts as true.</summary>
/// <remarks>The order matters: leaves, then operations of one argument, then of more. <see cref="Operation.All"/> defines them.</remarks>
internal enum Op : byte
{
    Constant,

    /// <summary>A parameter's value before any change by the timeline.</summary>
    Parameter,

    /// <summary>A number that the timeline or an input sets, and that stands still in between.</summary>
    Switch,

    /// <summary>The count in one stage of one compartment, or a variable.</summary>
    State,

    /// <summary>How many have moved along a flow.</summary>
    Cumulative,

    /// <summary>How many had moved along a flow at the row before.</summary>
    CumulativeAtLastRow,
    Time,

    /// <summary>An engine's working value.</summary>
    Slot,

    /// <summary>An engine's working value that stands still between the timeline's moments.</summary>
    HeldSlot,

    /// <summary>Its argument, which is known to stand still between the timeline's moments.</summary>
    Hold,

    /// <summary>Its argument, or 0 where that is negative.</summary>
    NonNegative,
    Negate,
    Abs,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Floor,
    Round,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    Not,
    And,
    Or,
    If,

    /// <summary>This and the rest are in no formula. They come from recording an engine's own code, and only ever run compiled.</summary>
    Fma,
    MinNative,
    MaxNative,
    BitAnd,
    BitOr,
    BitXor,
    AddBits,
    ShiftLeft,
    ShiftRight,
}

/// <summary>What an expression's value can change with.</summary>
[Flags]
internal enum Depends : byte
{
    Nothing = 0,
    Parameters = 1,
    Switches = 2,
    Time = 4,
    State = 8,

    /// <summary>The count of a flow, which is part of the state too.</summary>
    Flows = 16,
}
