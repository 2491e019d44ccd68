"""The same work for many records: one after another, in a pool, or on a Dask cluster."""

import json
import os
import sys
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from coviewer.errors import CoviewerError
from coviewer.study.batch import receipts
from coviewer.study.batch.workers import Answer, Work, on_cluster, on_processes


@dataclass(frozen=True)
class Task:
    name: str
    work: Callable[[], Any]
    """A `functools.partial` of a module's function, with absolute paths: it goes to another
    process. It returns something small that `json` can write, NaN included."""
    receipt: Path
    """Where to note that the work is done."""
    inputs: tuple[Path, ...] = ()
    settings: Any = None
    """The work is done again if these or the `inputs` have changed since the receipt."""
    outputs: tuple[Path, ...] = ()
    """And if one of these is missing."""


@dataclass(frozen=True)
class Outcome:
    name: str
    value: Any = None
    """As it comes back from JSON, so the same whether resumed or not."""
    failure: str | None = None
    resumed: bool = False


@dataclass(frozen=True)
class BatchOptions:
    jobs: int | None = None
    """The number of processes. None is one a core, and 1 starts none."""
    scheduler: str | None = None
    fresh: bool = False
    """Ignore receipts."""


def run_batch(
    tasks: Sequence[Task],
    options: BatchOptions | None = None,
    report: Callable[[Outcome], None] = lambda _outcome: None,
) -> list[Outcome]:
    """The outcomes in the tasks' order. `report` gets each as it comes, and may print."""
    options = options or BatchOptions()
    keys = [receipts.key_of(task.inputs, task.settings) for task in tasks]
    outcomes: dict[int, Outcome] = {}
    hidden = len(tasks) < 2 or not (sys.stderr and sys.stderr.isatty())
    with tqdm(total=len(tasks), unit="record", disable=hidden, leave=False) as bar:

        def finish(index: int, outcome: Outcome) -> None:
            outcomes[index] = outcome
            bar.clear()
            report(outcome)
            bar.update()
            bar.refresh()

        for index, task in enumerate([] if options.fresh else tasks):
            if text := receipts.earlier_answer(task.receipt, keys[index], task.outputs):
                finish(index, Outcome(task.name, json.loads(text), resumed=True))
        left = {
            index: partial(_attempt, task, keys[index])
            for index, task in enumerate(tasks)
            if index not in outcomes
        }
        with closing(_answers(left.items(), len(left), options)) as answers:
            for index, (text, failure) in answers:
                finish(index, Outcome(tasks[index].name, json.loads(text or "null"), failure))
    return [outcomes[index] for index in range(len(tasks))]


def _answers(
    work: Iterable[tuple[int, Work]], count: int, options: BatchOptions
) -> Generator[tuple[int, Answer]]:
    if options.scheduler and count:
        return on_cluster(work, options.scheduler)
    jobs = options.jobs or _core_count()
    if jobs > 1 and count > 1:
        return on_processes(work, min(jobs, count))
    return ((index, attempt()) for index, attempt in work)


def _core_count() -> int:
    # A job on a shared machine may be allowed only some of its cores.
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _attempt(task: Task, key: str) -> Answer:
    """Runs in the worker. Whatever goes wrong with one record must not stop the others."""
    try:
        if task.receipt.exists():
            task.receipt.unlink()
        text = json.dumps(task.work())
        receipts.write_receipt(task.receipt, key, task.outputs, text)
    except (CoviewerError, OSError) as error:
        return Answer(failure=str(error))
    except MemoryError:
        return Answer(failure="Memory ran out. Run fewer records at once with --jobs.")
    except Exception as error:
        return Answer(failure=f"A fault in coviewer: {error!r}. Please report it.")
    return Answer(text)
