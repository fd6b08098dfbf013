"""A recorder whose facts a test can look at, and the claims that compiled code makes in doubles."""

from typing import NamedTuple

from safemip.proof import recorder
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.spool import Spool
from tests.compiling import c_interfaces


class Inequality(NamedTuple):
    """`coefs'x >= rhs` over the original columns. A contradiction has no coefficients."""

    coefs: dict
    rhs: object


class Recorder(recorder.Recorder):
    def check(self, facts=None):
        """Raise `ProofError` unless `facts`, or all, and what they cite follow exactly."""
        self._inspect(None if facts is None else list(facts))

    def statement(self, fact):
        """What `fact` states, once it is checked."""
        statement = self._inspect([fact])[0].live.statement(fact)
        return Inequality(dict(statement.coefs), statement.rhs)

    def assumptions(self, fact):
        """The assumptions on which `fact` rests, once it is checked. Cutoffs are not among them."""
        replay, spool = self._inspect([fact])
        return spool.assumptions(replay.live.statement(fact))

    def _inspect(self, targets):
        originals = Originals(self.problem)
        spool = Spool(None, originals.lines)
        return self._replay(originals, spool, targets, lambda: None), spool


def staged(log, weights, bounds=()):
    return c_interfaces().Staged(log, weights, bounds)
