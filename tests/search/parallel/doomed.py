"""The `safemip` command, but it saves once after so many nodes and gets SIGKILL so many later.

The two counts come before the command's own words. Its workers hold tasks when it dies.
"""

import os
import signal
import sys

import pytest

from safemip.cli.main import main
from safemip.search.checkpoint.session import Checkpoint
from tests.search.parallel.pools import hand_out_tiny_tasks, wait_for_workers


def doom(monkeypatch, nodes_to_save, nodes_to_kill):
    resume = Checkpoint.resume

    def resume_until_killed(checkpoint, monitor):
        position = resume(checkpoint, monitor)
        began_at = monitor.nodes

        def save_when_due():
            if monitor.nodes >= began_at + nodes_to_save:
                checkpoint.save()
                saved_at = monitor.nodes
                monitor.on_poll = lambda: die_when_due(saved_at)

        def die_when_due(saved_at):
            if monitor.nodes >= saved_at + nodes_to_kill:
                os.kill(os.getpid(), signal.SIGKILL)

        monitor.on_poll = save_when_due
        return position

    monkeypatch.setattr(Checkpoint, "resume", resume_until_killed)
    hand_out_tiny_tasks(monkeypatch)
    wait_for_workers(monkeypatch, 1)


if __name__ == "__main__":
    doom(pytest.MonkeyPatch(), int(sys.argv.pop(1)), int(sys.argv.pop(1)))
    main()
