from safemip.proof.writing.live_facts import LiveFacts

class Combination:
    def __init__(self, live: LiveFacts, columns: int) -> None: ...
