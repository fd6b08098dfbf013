"""What each reader returns, and the errors that they all word alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from safemip.formats.solutions import Assertion, Claim
from safemip.model.errors import ModelError
from safemip.model.problem import Problem
from safemip.model.scalars import exact

NOT_SOLVED = "it has not been solved, or has been changed since"
CUT_OFF = "it was solved with a cutoff, so its status says only that no point beats the cutoff"


@dataclass(frozen=True)
class Holdings:
    """A model's data. Its answer is fetched only on demand, since it may hold none."""

    problem: Problem
    claim: Callable[[], Claim]


def unsupported(host: str, construct: str, example: object = None) -> ModelError:
    such_as = f", such as {example!r}" if example else ""
    return ModelError(f"the {host} model has {construct}{such_as}, which safemip does not support")


def no_answer(host: str, reason: str) -> ModelError:
    return ModelError(f"the {host} model holds no answer to check: {reason}")


def no_point(host: str, status: object) -> ModelError:
    return no_answer(host, f"its solve ended with no feasible point, and the status {status}")


def asserted(host: str, assertion: Assertion) -> Claim:
    return Claim(None, assertion, origin=f"{host} model")


def reported(host: str, values: Iterable[object], objective: float | None = None) -> Claim:
    """The claim that `values` are optimal."""
    try:
        point = list(map(exact, values))
        value = None if objective is None else exact(objective)
    except ModelError:
        raise no_answer(host, "its solution holds a value that is no finite number") from None
    return Claim(point, objective=value, origin=f"{host} model")
