"""Set COVIEWER_ALL_RECORDS=1 to compare all of the challenge records instead of eight."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from time import sleep

import psutil
import pytest
from distributed import LocalCluster

from coviewer.study.batch.analyze import analysis_tasks
from coviewer.study.batch.run_batch import BatchOptions, Task, run_batch
from coviewer.study.worklist.cohort import read_study
from tests.study import chores
from tests.systems import IS_WINE

pytestmark = pytest.mark.skipif(
    IS_WINE, reason="Dask waits for the coarse tick of Windows' clock, which Wine's never gives"
)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as started:
        yield started


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_serial_pool_and_a_cluster_that_loses_a_worker_write_the_same(data, tmp_path, cluster):
    entries = read_study(data / "challenge2015")
    entries = entries if os.environ.get("COVIEWER_ALL_RECORDS") else entries[::8]
    serial, pool, spread = (analysis_tasks(entries, tmp_path / way, {}, {}) for way in "abc")
    expected = run_batch(serial, BatchOptions(jobs=1))
    assert not any(outcome.failure for outcome in expected)
    assert run_batch(pool, BatchOptions(jobs=2)) == expected

    marker, middle = tmp_path / "victim", len(spread) // 2
    spread[middle] = replace(spread[middle], work=partial(chores.held, spread[middle].work, marker))
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(
            run_batch, spread, BatchOptions(scheduler=cluster.scheduler_address)
        )
        while not (marker.exists() or running.done()):
            sleep(0.02)
        victim = int(marker.read_text())
        assert victim in [nanny.pid for nanny in cluster.workers.values()]
        psutil.Process(victim).kill()
        assert running.result() == expected

    tables = contents(tmp_path / "a")
    assert sum(path.name == "beats.csv" for path in tables) == len(entries)
    assert contents(tmp_path / "b") == tables
    assert contents(tmp_path / "c") == tables


def test_work_that_kills_every_worker_fails_alone(tmp_path, cluster, monkeypatch):
    monkeypatch.setattr(cluster.scheduler, "allowed_failures", 0)  # Each death costs seconds.
    works = [chores.die, *(partial(chores.square, n, tmp_path / "log") for n in range(4))]
    tasks = [Task(str(n), work, tmp_path / f"{n}.json") for n, work in enumerate(works)]
    deadly, *rest = run_batch(tasks, BatchOptions(scheduler=cluster.scheduler_address))
    assert "died" in deadly.failure
    assert [each.value["square"] for each in rest] == [0, 1, 4, 9]
