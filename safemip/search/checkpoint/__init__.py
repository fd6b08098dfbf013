"""A file from which a later run, with any number of workers, takes up the search.

Must be right.
"""

from safemip.search.checkpoint.session import Checkpoint, open_checkpoint

__all__ = ["Checkpoint", "open_checkpoint"]
