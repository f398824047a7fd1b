"""Dask: jobs that share one graph, and objects that live on workers."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from lassopath.errors import ConvergenceError, InputError, LassoPathError
from lassopath.runtime.extras import require

_POLL_S = 1.0
_PATIENCE_S = 30.0
"""How long a cluster may be without workers before waiting for it ends."""


def _distributed() -> Any:
    return require("distributed", "cluster", "a cluster")


def connect(address: str) -> Any:
    """A client of the scheduler at `address`."""
    try:
        return _distributed().Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r} ({error}); start one with "
            "'dask scheduler'"
        ) from error


def _workers(client: Any) -> dict[str, int]:
    """The threads of each worker, once there is a worker."""
    if not isinstance(client, _distributed().Client):
        raise InputError(f"client must be a dask.distributed.Client, got {client!r}")
    deadline = time.monotonic() + _PATIENCE_S
    while client.status == "running":
        threads: dict[str, int] = client.nthreads()
        if threads:
            return threads
        if time.monotonic() > deadline:
            raise InputError(
                f"the cluster has had no workers for {_PATIENCE_S:g} s; start some with "
                "'dask worker ADDRESS'"
            )
        time.sleep(0.2)
    raise InputError("the Dask client is closed, or has lost its scheduler; connect again")


@contextmanager
def _cluster_faults(kind: type[LassoPathError], what: str) -> Iterator[None]:
    """Turn Dask's ways of saying that a worker or the scheduler is gone into one error."""
    from concurrent.futures import CancelledError

    try:
        yield
    except (OSError, RuntimeError, CancelledError, _distributed().KilledWorker) as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise kind(f"{what} ({cause:.200}); check the workers and run it again") from error


def _run_on_shared(name: str, function: Callable[[Any, Any], Any], job: Any) -> Any:
    return function(_distributed().get_worker().plugins[name].value, job)


class Spread:
    """Runs jobs on a cluster. `shared` goes to each worker once, also to one that joins later."""

    def __init__(self, client: Any, shared: Any) -> None:
        self._client, self._name = client, f"lassopath-{uuid.uuid4().hex}"
        self.threads = sum(_workers(client).values())
        self._window = 4 * self.threads
        carrier = _distributed().WorkerPlugin()
        carrier.value = shared
        with _cluster_faults(InputError, "the graph could not be sent to the workers"):
            try:
                client.register_plugin(carrier, name=self._name)
            except KeyboardInterrupt:
                self.close()
                raise

    def map(self, function: Callable[[Any, Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        """``function(shared, job)`` for each job, in order. Dask reruns those of a lost worker."""
        pending: deque[Any] = deque()
        try:
            with _cluster_faults(InputError, "the cluster failed"):
                for job in jobs:
                    call = (_run_on_shared, self._name, function, job)
                    pending.append(self._client.submit(*call, pure=False))
                    if len(pending) > self._window:
                        yield self._next_result(pending)
                while pending:
                    yield self._next_result(pending)
        finally:
            for future in pending:
                future.release()

    def _next_result(self, pending: deque[Any]) -> Any:
        """The job stays in `pending` while it is waited for, so that Ctrl-C withdraws it too."""
        result = self._result(pending[0])
        pending.popleft()
        return result

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=_POLL_S)
            except TimeoutError:
                _workers(self._client)

    def close(self) -> None:
        """Take the shared value off the workers, as far as they can still be reached."""
        with suppress(OSError, RuntimeError, ValueError):
            if self._client.status == "running":
                self._client.unregister_worker_plugin(self._name)


class Actors:
    """One object for each plan, spread over the workers and called directly."""

    _LOST = "a worker that held a part of the problem was lost"

    def __init__(self, client: Any, kind: type, plans: Sequence[Any]) -> None:
        self._client, workers = client, sorted(_workers(client))
        self._homes = [workers[number % len(workers)] for number in range(len(plans))]
        # An actor binds to the current client as it arrives, and `client` need not be the default.
        with _cluster_faults(ConvergenceError, self._LOST), client.as_current():
            self._futures = [
                client.submit(kind, plan, actor=True, pure=False, workers=[home])
                for plan, home in zip(plans, self._homes, strict=True)
            ]
            self._actors = [self._result(future) for future in self._futures]

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Call a method of every object at once, each with its own arguments."""
        with _cluster_faults(ConvergenceError, self._LOST):
            if any(future.status != "finished" for future in self._futures):
                raise OSError("its state is gone")
            calls = zip(self._actors, arguments, strict=True)
            replies = [getattr(actor, method)(*own) for actor, own in calls]
            return [self._result(reply) for reply in replies]

    def _result(self, reply: Any) -> Any:
        while True:
            try:
                return reply.result(timeout=_POLL_S)
            except TimeoutError:
                if not set(self._homes) <= set(self._client.nthreads()):
                    raise OSError("it has left the cluster") from None

    def close(self) -> None:
        """Let the objects go."""
        for future in self._futures:
            future.release()
        self._actors = []
