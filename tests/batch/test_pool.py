import operator
import os
import sys
import time
from functools import partial

import pytest

from valcli.batch.pool import Lost, run_in_workers


def results(tasks, workers):
    return [result for _, result in sorted(run_in_workers(operator.call, tasks, workers))]


@pytest.mark.parametrize("workers", [1, 2])
def test_only_the_task_that_kills_its_worker_is_lost(workers):
    tasks = [partial(pow, 2, 3), partial(os._exit, 9), partial(pow, 2, 4), partial(int, "x"), partial(pow, 2, 5)]
    assert results(tasks, workers) == [
        8,
        Lost("ended with code 9"),
        16,
        Lost("ended with code 1 (ValueError: invalid literal for int() with base 10: 'x')"),
        32,
    ]


def test_workers_are_used_again_and_are_no_more_than_asked_for():
    workers = set(results([os.getpid] * 8, 2))
    assert len(workers) == 2
    assert os.getpid() not in workers


def test_what_a_task_prints_does_not_garble_its_answer():
    assert results([partial(os.write, 1, b"noise"), partial(os.read, 0, 1)], 1) == [5, b""]


def test_a_worker_that_dies_before_it_takes_a_task_is_replaced(tmp_path, monkeypatch):
    first = tmp_path / "first"
    first.touch()
    dies_once = f"import os\nif os.path.exists({str(first)!r}):\n    os.remove({str(first)!r})\n    os._exit(1)\n"
    (tmp_path / "sitecustomize.py").write_text(dies_once)
    monkeypatch.syspath_prepend(tmp_path)
    assert results([partial(pow, 2, 3)], 1) == [8]
    assert not first.exists()


def test_workers_that_can_never_start_are_given_up_on(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import os\nos._exit(5)\n")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    assert results([os.getpid], 1) == [Lost("ended with code 5")]


def test_a_task_past_the_time_limit_is_lost_and_the_others_go_on():
    outcomes = dict(run_in_workers(operator.call, [partial(time.sleep, 600), partial(pow, 2, 3)], 1, timeout=3))
    assert outcomes == {0: Lost("was stopped after 3 seconds", overdue=True), 1: 8}
