from collections.abc import Callable
from typing import IO

from safemip.proof.writing.linking import Links

def write_derivations(
    links: Links,
    out: IO[bytes],
    poll: Callable[[float], None],
    restate: Callable[[bytes], bytes] | None = None,
) -> None: ...
