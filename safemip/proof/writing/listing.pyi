from collections.abc import Callable
from typing import IO

from safemip.proof.writing.spool import Spool

def write_derivations(
    spool: Spool,
    out: IO[bytes],
    poll: Callable[[], None],
    restate: Callable[[bytes], bytes] | None = None,
) -> None: ...
