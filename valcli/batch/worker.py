"""The process at the other end of `pool`: it reads tasks from stdin and answers on stdout, both pickled."""

from __future__ import annotations

import _thread
import contextlib
import enum
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import IO, Any, NoReturn

SECONDS_TO_TIDY_UP = 2


class Word(enum.Enum):
    """What the pool hears of a worker, other than results."""

    TAKEN = enum.auto()
    GONE = enum.auto()


class _Stopped(BaseException):
    """Unwinds the task in hand, so that the drafts of its reports are removed."""


def serve() -> NoReturn:
    """Do one task after another until the parent closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then closes the pipe
    signal.signal(signal.SIGTERM, _stop)
    orders, answers = _private_pipes()
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    gc.disable()
    try:
        threading.Thread(target=_listen, args=[orders, tasks], daemon=True).start()
        while order := tasks.get():
            work, task = order
            _answer(Word.TAKEN, answers)
            _answer(work(task), answers)
            gc.collect(0)  # all that is left of the task, and nothing older
    except _Stopped:
        print("it was told to stop", file=sys.stderr, flush=True)
    os._exit(128 + signal.SIGTERM)


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """The pipes to the parent, out of reach of any library that prints or reads."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def _listen(orders: IO[bytes], tasks: queue.SimpleQueue[Any]) -> None:
    with contextlib.suppress(Exception):
        while True:
            tasks.put(pickle.load(orders))
    _thread.interrupt_main(signal.SIGTERM)
    tasks.put(None)
    time.sleep(SECONDS_TO_TIDY_UP)  # the task may be stuck, as on a network drive that does not answer
    os._exit(1)


def _answer(message: object, answers: IO[bytes]) -> None:
    pickle.dump(message, answers)
    answers.flush()


def _stop(*_: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise _Stopped
