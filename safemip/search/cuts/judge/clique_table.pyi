from safemip.search.cuts.judge.cut_prover import CutProver

class CliqueTable:
    def __init__(self, prover: CutProver, model_rows: int) -> None: ...
