"""A pool of processes in which each has one task at a time, so that a death is laid to that task alone.

`concurrent.futures` fails every task when one worker dies, and `multiprocessing` runs the caller's script again in
each worker. These workers are new interpreters on every system, and stop when the pipe from their parent closes.
"""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import IO, Any, TypeVar, cast

from valcli.batch.worker import SECONDS_TO_TIDY_UP, Word
from valcli.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_SERVE = "from valcli.batch.worker import serve; serve()"
_MOST_HANDOVERS = 3  # of one task, to workers that die before they take it


@dataclass(frozen=True)
class Lost:
    """In place of the result of a task whose worker died, or was stopped because it was `overdue`."""

    cause: str
    overdue: bool = False


def all_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_workers(
    work: Callable[[Task], Result], tasks: Sequence[Task], most_workers: int, timeout: float = math.inf
) -> Generator[tuple[int, Result | Lost], None, None]:
    """The position and the result of each task, as it ends. Closing the generator stops the workers.

    A task that takes more than `timeout` seconds is lost, and its worker is stopped.
    """
    waiting, handovers = deque(range(len(tasks))), Counter[int]()
    inbox: _Inbox = queue.SimpleQueue()
    workers: list[_Worker] = []
    busy: dict[_Worker, int] = {}

    def hand_over(worker: _Worker) -> None:
        busy[worker] = position = waiting.popleft()
        handovers[position] += 1
        worker.send(work, tasks[position])

    try:
        while waiting or busy:
            while waiting and len(busy) < most_workers:
                workers.append(_Worker(inbox))
                hand_over(workers[-1])
            try:
                worker, message = inbox.get(timeout=0.2)  # on Windows, Ctrl-C does not end a wait with no timeout
            except queue.Empty:
                for worker in [worker for worker in busy if time.monotonic() - worker.busy_since > timeout]:
                    worker.stop()
                    yield busy.pop(worker), Lost(f"was stopped after {timeout:g} seconds", overdue=True)
                continue
            if worker not in busy:
                continue
            if message is Word.TAKEN:
                worker.has_taken_task = True
                continue
            position = busy.pop(worker)
            if message is not Word.GONE:
                hand_over(worker) if waiting else worker.dismiss()
                yield position, message
            elif worker.has_taken_task or handovers[position] == _MOST_HANDOVERS:
                yield position, Lost(worker.cause_of_death())
            else:
                waiting.appendleft(position)
    finally:
        for worker in workers:
            worker.dismiss()
        for worker in workers:
            worker.await_end()


_Inbox = queue.SimpleQueue[tuple["_Worker", Any]]


class _Worker:
    """One process. What it says goes to `inbox`, and last of all `Word.GONE`."""

    def __init__(self, inbox: _Inbox) -> None:
        self.has_taken_task = False
        self.busy_since = time.monotonic()
        try:
            self._complaints = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `await_end`)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE],  # -P: a lab's own yaml.py must not be imported
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": _import_path()},
            )
        except OSError as error:
            fix = "Use fewer --jobs, or free some space if the disk is full."
            raise InputError(f"A worker process cannot be started: {error.strerror}.", fix) from None
        self._orders = cast(IO[bytes], self._process.stdin)
        threading.Thread(target=self._listen, args=[inbox], daemon=True).start()

    def _listen(self, inbox: _Inbox) -> None:
        with cast(IO[bytes], self._process.stdout) as answers, contextlib.suppress(Exception):
            while True:
                inbox.put((self, pickle.load(answers)))
        inbox.put((self, Word.GONE))

    def send(self, work: Callable[[Task], object], task: Task) -> None:
        self.has_taken_task, self.busy_since = False, time.monotonic()
        with contextlib.suppress(OSError):  # if it is dead, `_listen` says so
            pickle.dump((work, task), self._orders)
            self._orders.flush()

    def dismiss(self) -> None:
        with contextlib.suppress(OSError):
            self._orders.close()

    def await_end(self) -> None:
        self.stop()
        self._complaints.close()

    def stop(self) -> int:
        """End the process, by force if it does not end by itself, and give its exit code."""
        self.dismiss()
        try:
            return self._process.wait(SECONDS_TO_TIDY_UP + 1)
        except subprocess.TimeoutExpired:
            self._process.kill()
            return self._process.wait()

    def cause_of_death(self) -> str:
        """`was killed by SIGKILL`, or `ended with code 1` and its last words."""
        code = self.stop()
        names = {-number.value: number.name for number in signal.Signals}
        self._complaints.seek(0)
        last_words = self._complaints.read().decode(errors="replace").strip().rpartition("\n")[2][:300]
        ending = f"was killed by {names[code]}" if code in names else f"ended with code {code}"
        return f"{ending} ({last_words})" if last_words else ending


def _import_path() -> str:
    """A worker must import the same valcli as its parent, installed or not."""
    return os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
