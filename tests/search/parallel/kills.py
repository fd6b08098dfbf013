"""Kills a run with SIGKILL at random moments, resumes it each time, and verifies the end.

The quick test counts nodes to each kill, so that it hits a search on a machine of any speed. To
kill by the clock, in the middle of a save too: `python -m tests.search.parallel.kills MODEL 20`.
"""

import json
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SAFEMIP = [sys.executable, "-m", "safemip"]
_ROOT = Path(__file__).parents[3]
_HANG_SECONDS = 600
_TRIES_PER_KILL = 2
_NOTICE = re.compile(
    r"(?:resumed from .* after (\d+) nodes?: the search (?:goes on|is finished)\n)?"
)


@dataclass(frozen=True)
class Ending:
    resumed_after: list
    """The nodes of the saved search that each killed run took up."""
    answer: dict
    verification: dict


def kill_by_nodes(words, _checkpoint, rng):
    nodes = [str(rng.randint(50, 150)) for _ in ("to the save", "from there to the kill")]
    return _start([sys.executable, "-m", "tests.search.parallel.doomed", *nodes, *words])


def kill_by_the_clock(words, checkpoint, rng):
    """Soon after the run's start or its first save, unless it has ended by then."""
    run = _start([*SAFEMIP, *words])
    if rng.random() < 0.8:
        _wait_for_a_save(checkpoint, run)
    time.sleep(rng.uniform(0, 0.5))
    run.kill()
    return run


def kill_and_resume(model, folder, kills, kill, seed=0):
    """Each run has one to three workers. One that ends by itself does not count as a kill."""
    rng, model = random.Random(seed), Path(model).resolve()
    checkpoint, certificate = Path(folder) / "run.ckpt", Path(folder) / "proof.vipr"
    solve = ["solve", model, "--json", "--quiet"]
    solve += ["--checkpoint", checkpoint, "--certificate", certificate]
    resumed_after = []
    for turn in range(_TRIES_PER_KILL * kills):
        run = kill([*solve, "--workers", "2132"[turn % 4]], checkpoint, rng)
        try:
            # Workers share this standard error, so it ends only once the last of them has gone.
            _, errors = run.communicate(timeout=_HANG_SECONDS)
        finally:
            run.kill()
        notice = _NOTICE.fullmatch(errors)
        assert notice, errors
        assert run.returncode in (0, -signal.SIGKILL)
        if run.returncode != 0:
            resumed_after.append(int(notice[1] or 0))
        if len(resumed_after) == kills:
            break
    answer = _json_of([*SAFEMIP, *solve, "--workers", "2"])
    verification = _json_of([*SAFEMIP, "verify", certificate, "--model", model, "--json"])
    return Ending(resumed_after, answer, verification)


def _start(command):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=_ROOT, text=True, **pipes)


def _wait_for_a_save(checkpoint, run):
    def stamp():
        return checkpoint.stat().st_mtime_ns if checkpoint.exists() else None

    before, deadline = stamp(), time.monotonic() + _HANG_SECONDS
    while stamp() == before and run.poll() is None and time.monotonic() < deadline:
        time.sleep(0.02)


def _json_of(command):
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return json.loads(finished.stdout)


def main(model, kills):
    with tempfile.TemporaryDirectory() as folder:
        ending = kill_and_resume(model, folder, int(kills), kill_by_the_clock)
    answer = ending.answer
    print(f"{len(ending.resumed_after)} kills,", end=" ")
    print(f"then {answer['status']} {answer['objective']}", end=" ")
    print(f"after {answer['nodes']} nodes; certificate valid: {ending.verification['valid']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
