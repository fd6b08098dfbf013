"""Kills a run with SIGKILL at random moments, resumes it each time, and verifies the end.

The quick tests kill a few times. For more: `python -m tests.search.parallel.kills MODEL 20`.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SAFEMIP = [sys.executable, "-m", "safemip"]
_HANG_SECONDS = 600
_TRIES_PER_KILL = 2


@dataclass(frozen=True)
class Ending:
    kills: int
    answer: dict
    verification: dict


def kill_and_resume(model, folder, kills, seed=0):
    """Each run has one to three workers, and dies soon after its start or its first save.

    A run that ends by itself does not count as a kill.
    """
    rng = random.Random(seed)
    checkpoint, certificate = Path(folder) / "run.ckpt", Path(folder) / "proof.vipr"
    solve = [*SAFEMIP, "solve", model, "--json", "--quiet"]
    solve += ["--checkpoint", checkpoint, "--certificate", certificate]
    killed = 0
    for _ in range(_TRIES_PER_KILL * kills):
        run = subprocess.Popen(
            [*solve, "--workers", rng.choice("1223")],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        if rng.random() < 0.8:
            _wait_for_a_save(checkpoint, run)
        time.sleep(rng.uniform(0, 0.5))
        run.kill()
        # Workers share this standard error, so it ends only once the last of them has gone.
        _, errors = run.communicate(timeout=_HANG_SECONDS)
        assert not errors, errors.decode()
        killed += run.returncode != 0
        if killed == kills:
            break
    answer = _json_of([*solve, "--workers", "2"])
    return Ending(
        killed, answer, _json_of([*SAFEMIP, "verify", certificate, "--model", model, "--json"])
    )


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
        ending = kill_and_resume(model, folder, int(kills))
    answer = ending.answer
    print(f"{ending.kills} kills, then {answer['status']} {answer['objective']}", end=" ")
    print(f"after {answer['nodes']} nodes; certificate valid: {ending.verification['valid']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
