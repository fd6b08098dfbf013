"""The constructs that other solvers read otherwise than we do, and how.

Each was found by giving a small file to Gurobi 14, CPLEX 22.2, Xpress 9.9, HiGHS 1.16, SCIP 10,
CBC 2.10 and GLPK 5.0. A solver that refuses a construct is not listed, as it then has no answer.
"""

from __future__ import annotations

from typing import NamedTuple


class Construct(NamedTuple):
    solvers: str
    theirs: str
    ours: str
    """What they do and what we do, with `{}` for the name or the number at that place."""
    only_if_maximised: bool = False

    def concerns(self, solver: str) -> bool:
        return solver in self.solvers.split()


def _sense(solvers: str, theirs: str) -> Construct:
    return Construct(solvers, f"{theirs} and minimises unless told otherwise", "maximises", True)


# Both formats
SPELLED_OUT_LIMIT = Construct(
    "Gurobi CPLEX Xpress HiGHS SCIP CBC", "takes a limit as large as {} for infinite", "keeps it"
)
LARGE_LIMIT = Construct("GLPK CBC", "can take {} for a finite limit", "takes it for infinite")
HUGE_LIMIT = LARGE_LIMIT._replace(solvers="GLPK")
FRACTION = Construct(
    "Gurobi SCIP CPLEX CBC", "can read {} only as far as the slash", "reads the fraction"
)
FORTRAN_EXPONENT = Construct(
    "Gurobi SCIP CPLEX CBC", "can take the letter in {} for no exponent", "takes it for one"
)
USER_CUT = Construct("Gurobi Xpress SCIP CBC", "enforces the user cut {}", "drops it")
SEMI_BELOW_ZERO = Construct(
    "CPLEX",
    "can lose values of the semi-continuous {}, whose lower bound is negative",
    "allows zero and all within its bounds",
)
INTEGER_AFTER_SEMI = Construct(
    "Gurobi", "forgets here that {} is semi-continuous", "makes it semi-integer"
)
NARROW_PIECE = Construct(
    "Gurobi", "takes a piece of the function {} for a jump, as it is so narrow", "keeps its slope"
)

# MPS
SENSE_SECTION = _sense("CBC", "ignores OBJSENSE")
SENSE_ON_ONE_LINE = _sense("CPLEX", "ignores a sense on the line of OBJSENSE")
LONG_SENSE_ON_ONE_LINE = _sense("HiGHS", "ignores a sense that is spelled out on this line")
SHORT_SENSE_HEADING = _sense("CPLEX Xpress HiGHS", "ignores OBJSENS")
SENSE_COMMENT = _sense("Gurobi CPLEX Xpress HiGHS SCIP CBC GLPK", "ignores this comment")
OBJECTIVE_NAME = Construct(
    "Gurobi HiGHS", "ignores OBJNAME and optimises the first N row", "optimises {}"
)
OBJECTIVE_SIDE = Construct(
    "GLPK", "adds the right-hand side of {} to the objective", "subtracts it"
)
FURTHER_SET = Construct("Gurobi HiGHS", "also uses the set {}", "uses only the first")
UNNAMED_SET = Construct("Xpress", "can ignore an entry of {} that names no set", "uses it")
INTEGER_WITHOUT_UPPER = Construct(
    "GLPK", "keeps the upper bound 1 on the integer {}", "drops it once a lower bound is given"
)
NEGATIVE_UPPER = Construct(
    "HiGHS SCIP", "keeps the lower bound 0 of {}", "drops it under a negative upper bound"
)
NEGATIVE_INTEGER_UPPER = NEGATIVE_UPPER._replace(solvers="CBC")
SECOND_BOUND = Construct("Gurobi HiGHS", "ignores this second bound on {}", "lets the later hold")
SECOND_BOUND_BINARY = SECOND_BOUND._replace(solvers="HiGHS")
BOUND_BESIDE_BINARY = Construct(
    "Xpress SCIP", "can combine BV with another bound on {} otherwise", "lets the later hold"
)
COLUMN_ONLY_IN_BOUNDS = Construct(
    "Gurobi Xpress", "ignores {}, which is not in COLUMNS", "adds that column"
)
SEMI_WITHOUT_LOWER = Construct(
    "CPLEX SCIP", "gives the semi-continuous {} the lower bound 1", "gives it 0"
)
SEMI_FROM_ZERO = SEMI_WITHOUT_LOWER._replace(solvers="SCIP")
SEMI_CUT_AT_ZERO = SEMI_BELOW_ZERO._replace(solvers="SCIP")
SEMI_AFTER_UPPER = Construct(
    "HiGHS", "ignores this bound, as {} has an upper one", "makes it semi-continuous"
)
SEMI_INTEGER = Construct("HiGHS", "takes {} for semi-continuous", "takes it for semi-integer")
INTEGER_BOUND_AFTER_SEMI = INTEGER_AFTER_SEMI._replace(solvers="HiGHS")
SOS_MEMBER = Construct("CPLEX SCIP", "leaves {} out of the set", "makes it a member")

# LP
BRITISH_SENSE = _sense("SCIP", "does not know this heading")
ROW_CONSTANT = Construct(
    "Gurobi Xpress HiGHS CBC",
    "ignores the number {} on the left of a row, or takes it for a variable",
    "moves it to the right",
)
OBJECTIVE_CONSTANT = Construct(
    "Gurobi CBC", "can take the number {} in the objective for a variable", "adds it as a constant"
)
RANGE = Construct("CBC", "loses the first side of the row {}", "keeps both")
JOINED_WORDS = Construct("Gurobi CBC", "takes {} for one name", "parts it into numbers and names")
JOINED_EXPONENT = Construct("CPLEX", "starts a name at the e of {}", "reads an exponent")
JOINED_D = Construct("Xpress", "takes the d of {} for an exponent", "starts a name there")
FREE_AFTER_UPPER = Construct(
    "Gurobi SCIP CBC", "keeps the earlier upper bound of {}", "lets the later line hold"
)
WIDE_BINARY = Construct(
    "HiGHS GLPK", "lets the bounds of the binary {} reach past 0 and 1", "cuts them down"
)
BINARY_WITHOUT_UPPER = WIDE_BINARY._replace(solvers="GLPK")
BOUND_AFTER_BINARIES = Construct(
    "CPLEX CBC", "can apply only one of this bound on {} and its being binary", "applies both"
)
INTEGERS_HEADING = Construct(
    "CPLEX Xpress",
    "takes {} for a binary, as it has no bounds and stands under Integers rather than Generals",
    "gives it no upper bound",
)
NEGATIVE_SEMI = Construct("SCIP", "keeps the semi-continuous {} from zero", "allows zero")
BINARY_AFTER_SEMI = INTEGER_AFTER_SEMI._replace(solvers="CPLEX")
LAZY_INDICATOR = Construct("CPLEX", "can ignore the lazy indicator constraint {}", "enforces it")
