"""A second process that runs the work sent through its pipe, one piece at a time."""

import gc
import multiprocessing
import os
import signal
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any


def start_child(
    *, yields_processor: bool = False, preloads: Sequence[str] = ()
) -> tuple[BaseProcess, Any]:
    """Send the pipe a function of no arguments, and receive its value.

    It imports the modules in `preloads` at once, while it would otherwise wait for work.
    The process ends with the pipe, and so with its parent however that ends. An error ends it too.
    """
    # Forking a process that has threads is unsafe, and Windows cannot fork.
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, yields_processor, preloads), daemon=True)
    process.start()
    theirs.close()
    return process, ours


def _serve(pipe: Connection, yields_processor: bool, preloads: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which stops us.
    with suppress(Exception):
        gc.disable()  # Importing makes many objects and little garbage.
        for name in preloads:
            import_module(name)
        gc.freeze()
        gc.enable()
        if yields_processor and hasattr(os, "nice"):  # Not sooner: the first result waits for it.
            os.nice(10)
        while True:
            pipe.send(pipe.recv()())
