"""What a `Model` remembers from one solve to the next, and the short way for a tiny LP."""

import logging
from weakref import finalize

from safemip.api.reporting import caution, logger
from safemip.api.result import Result
from safemip.diagnosis.caution import compare_with_floats
from safemip.lp.algebra.dense_simplex import TINY
from safemip.lp.warm_start import WarmStart
from safemip.model.builder import ModelBuilder
from safemip.model.errors import RoundedDataWarning
from safemip.runtime.budget import Budget
from safemip.search.linear import solve_if_tiny

# Kept outside the models, so that no copy or pickle has one. A solve takes it out of its list, so
# that a solve on another thread, or within a callback, starts with a new one.
# They go by identity, since a subclass may define equality.
_idle = {}


cpdef tuple borrow_start(model):
    """The model's warm start, and the list whose one item it is to become again."""
    cdef list idle = _idle.get(id(model))
    if idle is None:
        finalize(model, _idle.pop, id(model), None).atexit = False
        idle = _idle[id(model)] = []
    try:
        return idle.pop(), idle
    except IndexError:
        return WarmStart(), idle


def result_if_tiny(model):
    """Of a tiny LP with no options, which takes less time to solve than those would to check."""
    if not isinstance(model, ModelBuilder) or logger.isEnabledFor(logging.INFO):
        return None
    if len(model._variables) + len(model._constraints) > TINY:
        return None
    budget, problem = Budget(), model.to_problem()
    if problem.logic or True in problem.integer:
        return None
    warm, idle = borrow_start(model)
    outcome = solve_if_tiny(problem, warm, budget)
    idle[:] = (warm,)
    if outcome is None:
        return None
    if found := compare_with_floats(problem, outcome, budget):
        caution(found.sentence(on_command_line=False), RoundedDataWarning)
    return Result(model, model.constraints, problem, outcome)
