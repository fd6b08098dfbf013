from safemip.search.domain import Domain

class Implications:
    def __init__(self, domain: Domain) -> None: ...
