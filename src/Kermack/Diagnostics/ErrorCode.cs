namespace Kermack.Diagnostics;

/// <summary>Every error and warning. docs/errors.md explains each, and a test keeps the two in step.</summary>
internal enum ErrorCode
{
    // Reading the text.
    UnexpectedCharacter = 101,
    BadNumber = 102,
    BadDate = 103,
    UnknownStatement = 104,
    Syntax = 105,
    UnclosedBracket = 106,
    NestedTooDeeply = 107,
    Unsupported = 108,

    // Names.
    UnknownName = 201,
    DuplicateDefinition = 202,
    Cycle = 203,
    WrongKindOfName = 204,
    BadCall = 205,
    NotConstant = 206,
    ReservedName = 207,
    NoCompartments = 208,
    BadGroups = 209,

    // Values and units.
    WrongDimension = 301,
    BareRange = 302,
    BadRange = 303,
    DateWithoutStart = 304,
    BadValue = 305,
    BadStages = 306,

    // Flows and the timeline.
    BadFlow = 401,
    BadBranches = 402,
    BadTimeline = 403,
    ChangeNamesItself = 404,
    BadEquation = 405,

    // Files.
    CannotRead = 501,
    BadTable = 502,
    UnknownColumn = 503,
    BadCell = 504,
    AmbiguousData = 505,
    BadSeries = 506,
    CannotWrite = 507,
    BadData = 508,
    BadFit = 509,

    // Options.
    BadOption = 601,
    UnknownSetting = 602,
    UnknownScenario = 603,
    NoEnd = 604,
    EngineCannot = 605,
    TooLarge = 606,

    // Running.
    BadRate = 701,
    StepTooLong = 702,
    Chatter = 703,
    SolverFailed = 704,
    BadMove = 705,
    Overflow = 706,
    NoAnswer = 707,
    ImpossibleData = 708,

    // Warnings.
    DeadInPopulation = 901,
    UnusedParameter = 902,
    OutsideRange = 903,
    Rounded = 904,
    CoarseStep = 905,
    NeverHappens = 906,
    HowFileWasRead = 907,
    UndefinedValue = 908,
    IgnoredOption = 909,
    SeriesEnds = 910,
    StagesUnused = 911,
    CountedTwice = 912,
    SeveralSolutions = 913,
    GroupLeftOut = 914,
    Transposed = 915,
    NotConverged = 916,
    OnBound = 917,
    Unidentified = 918,
    NoisyFilter = 919,
    OtherPast = 920,
    PoorFit = 921,
    BelowOnePerson = 922,
    Underflow = 923,
    AmbiguousPairing = 924,
    IncompleteSearch = 925,
    EquationEmpties = 926,
}
