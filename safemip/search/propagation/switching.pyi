from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.search.propagation.domain import Propagator

class Switches(Propagator): ...

def switched_off(
    log: ProofLog, binary: int, off: int, column: int, upper: bool, number: int, beyond: Fact
) -> Fact: ...
