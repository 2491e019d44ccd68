"""Runs a batch's work in other processes, and outlives their deaths."""

import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing.connection import wait
from typing import Any, NamedTuple

from coviewer.child_process import start_child
from coviewer.errors import CoviewerError

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_MOST_WORKERS_ON_WINDOWS = 61
"""It cannot wait for more pipes at once."""
_CONNECT_S = 10
_SUBMITTED_AT_ONCE = 10_000
_DIED = "Its worker process died {}. If memory ran out, run fewer records at once."


class Answer(NamedTuple):
    text: str | None = None
    failure: str | None = None


Work = Callable[[], Answer]


class _Worker:
    """A process with one piece of work at a time, so that a death points to its cause.

    The standard library's pools give up, or hang, when one of their processes is killed.
    """

    def __init__(self, index: int, work: Work, *, is_retry: bool = False) -> None:
        with _one_thread_each():
            self.process, self.pipe = start_child()
        self.give(index, work, is_retry=is_retry)

    def give(self, index: int, work: Work, *, is_retry: bool = False) -> None:
        self.index, self.work, self.is_retry = index, work, is_retry
        with suppress(OSError):  # If it has died, `answer` will tell.
            self.pipe.send(work)

    def answer(self) -> Answer | None:
        """None if the process has died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.process.join(1)
            return None

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def on_processes(work: Iterable[tuple[int, Work]], count: int) -> Generator[tuple[int, Answer]]:
    """Work whose process dies gets one more try, in a new process."""
    if sys.platform == "win32":
        count = min(count, _MOST_WORKERS_ON_WINDOWS)
    waiting = iter(work)
    workers: list[_Worker] = []
    try:
        workers.extend(_Worker(*each) for each in islice(waiting, count))
        while workers:
            ready = wait([worker.pipe for worker in workers])
            worker = next(worker for worker in workers if worker.pipe in ready)
            index, answer = worker.index, worker.answer()
            retry = answer is None and not worker.is_retry
            following = (index, worker.work) if retry else next(waiting, None)
            if answer and following:
                worker.give(*following)
            else:
                worker.stop()
                workers.remove(worker)
                workers += [_Worker(*following, is_retry=retry)] if following else []
            if not retry:
                yield index, answer or Answer(failure=_death(worker.process.exitcode or 0))
    finally:
        for worker in workers:
            worker.stop()


def on_cluster(work: Iterable[tuple[int, Work]], address: str) -> Generator[tuple[int, Answer]]:
    """Dask itself moves the work of a lost worker to another."""
    with _client(address) as client:
        if not client.nthreads():
            print(f"coviewer: waiting for a worker to join {address}", file=sys.stderr)
        suspects: list[tuple[int, Work]] = []
        for index, attempt, answer in _submitted(client, iter(work), _SUBMITTED_AT_ONCE):
            if answer:
                yield index, answer
            else:
                suspects.append((index, attempt))
        # Dask blames all that a dying worker held. Alone, only the culprit fails again.
        for index, _attempt, answer in _submitted(client, iter(suspects), 1):
            yield index, answer or Answer(failure=_DIED.format("each time"))


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise CoviewerError(
            '--scheduler needs Dask. Install it with: pip install "coviewer[cluster]"'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise CoviewerError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None


def _submitted(
    client: Any, waiting: Iterator[tuple[int, Work]], at_once: int
) -> Iterator[tuple[int, Work, Answer | None]]:
    """The answer is None for work that kept killing its workers."""
    from distributed import KilledWorker, as_completed

    running: dict[Any, tuple[int, Work]] = {}
    finished = as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for index, attempt in islice(waiting, count):
            future = client.submit(attempt, pure=False)
            running[future] = index, attempt
            finished.add(future)

    submit(at_once)
    for future in finished:
        try:
            answer = future.result()
        except KilledWorker:
            answer = None
        except Exception as error:
            raise CoviewerError(
                f"The cluster failed ({' '.join(str(error).split())}). Check that it is up and "
                "that its scheduler and workers have this version of coviewer, then run the same "
                "command to resume."
            ) from None
        yield *running.pop(future), answer
        submit(1)


def _death(exit_code: int) -> str:
    how = f"of signal {-exit_code}" if exit_code < 0 else f"with exit status {exit_code}"
    return _DIED.format(f"twice, {how}")


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """Otherwise NumPy starts a thread a core in each of a process a core."""
    unset = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield
    finally:
        for name in unset:
            del os.environ[name]
