import os
from functools import partial

import pytest

from coviewer import CoviewerError
from coviewer.study.batch.run_batch import BatchOptions, Task, run_batch
from tests.study import chores
from tests.study.records import pulses, write_record

SERIAL = BatchOptions(jobs=1)


def squares(folder, count=3, **more):
    log = folder / "log"
    return [
        Task(str(n), partial(chores.square, n, log), folder / f"{n}.json", **more)
        for n in range(count)
    ]


def is_redone(tasks):
    return not run_batch(tasks, SERIAL)[0].resumed


def test_an_interrupted_batch_resumes_where_it_stopped(tmp_path):
    def interrupt(outcome):
        if outcome.name == "1":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_batch(squares(tmp_path), SERIAL, interrupt)
    outcomes = run_batch(squares(tmp_path), SERIAL)
    assert [(each.value["square"], each.resumed) for each in outcomes] == [
        (0, True),
        (1, True),
        (4, False),
    ]
    assert (tmp_path / "log").read_text().split() == ["0", "1", "2"]


def test_work_is_redone_when_its_signal_file_settings_or_outputs_change(tmp_path):
    output, header = tmp_path / "output", write_record(tmp_path, "a")
    output.write_text("table")
    tasks = partial(squares, tmp_path, 1, inputs=(header,), outputs=(output,))
    assert [is_redone(tasks()), is_redone(tasks())] == [True, False]
    (tmp_path / "a.dat").write_bytes((50 * pulses(diastolic=60)).astype("<i2").tobytes())
    assert [is_redone(tasks()), is_redone(tasks())] == [True, False]
    output.unlink()
    assert is_redone(tasks())
    assert is_redone(tasks(settings={"estimator": "herd"}))
    (tmp_path / "0.json").write_text('{"key": ')
    assert is_redone(tasks(settings={"estimator": "herd"}))
    assert not run_batch(tasks(settings={"estimator": "herd"}), BatchOptions(fresh=True))[0].resumed


def test_one_task_starts_no_pool_and_a_pipe_gets_no_progress_bar(tmp_path, capsys):
    assert run_batch(squares(tmp_path, 1), BatchOptions(jobs=4))[0].value["process"] == os.getpid()
    run_batch(squares(tmp_path), SERIAL)
    assert capsys.readouterr().err == ""


def test_failures_and_dead_workers_do_not_stop_the_pool(tmp_path):
    troubles = {
        "bad input": partial(chores.refuse, CoviewerError("No pressure.")),
        "fault": partial(chores.refuse, KeyError("x")),
        "deadly": chores.die,
        "unlucky": partial(chores.die_once, tmp_path / "marker"),
    }
    tasks = [Task(name, work, tmp_path / f"{name}.json") for name, work in troubles.items()]
    bad, fault, deadly, unlucky, *rest = run_batch(tasks + squares(tmp_path), BatchOptions(jobs=2))
    assert bad.failure == "No pressure."
    assert "KeyError" in fault.failure
    assert "died twice, with exit status 9" in deadly.failure
    assert unlucky.value == "survived"
    assert [each.value["square"] for each in rest] == [0, 1, 4]
    assert os.getpid() not in [each.value["process"] for each in rest]
    assert not tasks[0].receipt.exists()


def test_a_scheduler_address_that_is_none_is_refused(tmp_path):
    with pytest.raises(CoviewerError, match="No Dask scheduler"):
        run_batch(squares(tmp_path), BatchOptions(scheduler="nonsense://"))
