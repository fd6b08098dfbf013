"""Workers on a Dask cluster: one for each of its worker processes, as they come and go."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

from safemip.model.errors import SafeMIPError
from safemip.search.parallel.pool import Inbox, Link, Lost, Pool
from safemip.search.parallel.worker import Worker

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_ROLL_CALLS = 0.5


class ClusterPool(Pool):
    """Uses at most `most` workers of the cluster behind `scheduler`, an address or a client."""

    def __init__(self, scheduler: Any, most: int | None = None) -> None:
        super().__init__()
        self._owns_client = isinstance(scheduler, str)
        self.client = _connect(scheduler) if self._owns_client else scheduler
        self._most = most
        self._closed = Event()
        try:
            self.members = _roll_call(self.client)
        except Exception as error:
            self.close()
            raise SafeMIPError(f"cannot use the Dask client: {error}") from error
        Thread(target=self._watch, daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        super().close()
        if self._owns_client:
            with suppress(Exception):  # The answer stands even if the scheduler has gone.
                self.client.close(timeout=_SECONDS_TO_CONNECT)

    def _places(self) -> Iterable[str]:
        return (place for place in self.members if len(self._links) != self._most)

    def _open(self, place: str) -> Link:
        return _Remote(place, self.inbox, self)

    def _watch(self) -> None:
        while not self._closed.wait(_SECONDS_BETWEEN_ROLL_CALLS):
            try:
                self.members = _roll_call(self.client)
            except Exception:
                self.members = {}


class _Resident:
    """A worker's state, which lives in the memory of one Dask worker as the result of a task.

    Dask may compute such a result again, or move it. Either way it starts from nothing, and then
    refuses to take up a conversation in the middle.
    """

    def __init__(self) -> None:
        self._worker = Worker()
        self._answered = 0

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Resident, ()

    def answer(self, number: int, message: bytes) -> bytes:
        if number != self._answered:
            raise SafeMIPError("its state was lost")
        self._answered += 1
        return self._worker.answer(message)


class _Remote(Link):
    def __init__(self, place: str, inbox: Inbox, pool: ClusterPool) -> None:
        super().__init__(place, inbox)
        self._pool = pool
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._closed = False
        Thread(target=self._converse, daemon=True).start()

    def send(self, message: bytes) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        self._closed = True
        self._outbox.put(None)

    def _converse(self) -> None:
        try:
            resident = self._submit(_Resident)
            for number, message in enumerate(iter(self._outbox.get, None)):
                reply = self._wait(self._submit(_Resident.answer, resident, number, message))
                self._inbox.put((self, reply))
        except Exception as error:
            self._inbox.put((self, Lost(f"{type(error).__name__}: {error}")))

    def _submit(self, function: Any, *arguments: Any) -> Any:
        if self._closed:
            raise ConnectionError("it was dismissed")
        return self._pool.client.submit(function, *arguments, workers=[self.place], pure=False)

    def _wait(self, future: Any) -> bytes:
        """Dask would wait for ever for the one worker that may run this task to come back."""
        while not self._closed and self.place in self._pool.members:
            try:
                return future.result(timeout=_SECONDS_BETWEEN_ROLL_CALLS)
            except TimeoutError:
                if future.status == "error":
                    raise
        raise ConnectionError("it left the cluster")


def _roll_call(client: Any) -> dict[str, int]:
    if client.asynchronous:
        raise ValueError("it is asynchronous")
    if client.status != "running":
        raise ValueError(f"it is {client.status}")
    return client.nthreads()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise SafeMIPError(
            "a scheduler needs the package distributed: pip install 'safemip[dask]'"
        ) from error
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise SafeMIPError(f"cannot reach the Dask scheduler at {address!r}: {error}") from error
