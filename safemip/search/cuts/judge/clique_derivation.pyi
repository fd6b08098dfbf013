from safemip.bounds.rows import Rows
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.search.cuts.judge.clique_table import CliqueTable

class CliqueDerivation:
    def __init__(self, table: CliqueTable, rows: Rows, members: list[int]) -> None: ...
    def write(self, log: ProofLog) -> Fact: ...
