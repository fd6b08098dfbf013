from flint import fmpq

from safemip.proof.recording.blocks import BlockFile

def definitions_in(file: BlockFile) -> list[tuple[int, dict[int, fmpq], fmpq]]: ...
