"""A recorder whose facts a test can look at, and the claims that compiled code makes in doubles."""

from collections import Counter
from typing import NamedTuple

from flint import fmpq

from safemip.proof import recorder
from safemip.proof.recording.blocks import BlockFile
from safemip.proof.writing.form import Form
from safemip.proof.writing.linking import Links
from safemip.proof.writing.listing import write_derivations
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.preamble import problem_sections
from safemip.proof.writing.replay import Replay
from safemip.proof.writing.spool import Spool
from safemip.proof.writing.stated_fact import Statement
from tests.compiling import c_interfaces


class Inequality(NamedTuple):
    """`coefs'x >= rhs` over the original columns. A contradiction has no coefficients."""

    coefs: dict
    rhs: object


class Recorder(recorder.Recorder):
    def check(self, facts=None):
        """Raise `ProofError` unless `facts`, or all, and what they cite follow exactly."""
        self._inspect(self._all_facts() if facts is None else facts)

    def statement(self, fact):
        """What `fact` states, once it is checked."""
        (statement,), *_ = self._inspect([fact])
        return Inequality(dict(statement.coefs), statement.rhs)

    def assumptions(self, fact):
        """The assumptions on which `fact` rests, once it is checked. Cutoffs are not among them."""
        return self._inspect([fact])[1]

    def write_facts(self, path, facts):
        """Write a certificate that claims nothing, and has a line for each of `facts`."""
        head = [
            *problem_sections(Originals(self.problem), "VER 1.0"),
            "RTP range -inf inf",
            "SOL 0",
        ]
        links = self._inspect(facts)[2]
        with open(path, "wb") as out:
            out.write("".join(f"{line}\n" for line in head).encode())
            write_derivations(links, out, lambda _: None)

    def _all_facts(self):
        self.journal.flush()
        blocks = self.journal.file.blocks
        return [fact for block in blocks for fact in range(block.first, block.stop)]

    def _inspect(self, facts):
        source, originals = self._source()[0], Originals(self.problem)
        archive, spool = source.archive(), Spool(BlockFile(), originals.lines)
        replay = Replay(originals, source.integer, archive, spool)
        statements = [replay.want(fact) for fact in facts]
        total = Counter()
        for stated in statements:
            total.update(stated.coefs)
        last = Statement(
            Form({j: a for j, a in total.items() if a}), sum((s.rhs for s in statements), fmpq(0))
        )
        spool.combine(last, [(stated, 1) for stated in statements])
        replay.run(lambda _: None)
        links = Links([(spool.file, spool.stop)], originals.lines, archive)
        return statements, set(map(archive.fact_at, links.run(lambda: None))), links


def staged(log, weights, bounds=()):
    return c_interfaces().Staged(log, weights, bounds)
