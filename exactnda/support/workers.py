"""Somewhere to run jobs: threads or processes on this machine, or a Dask cluster."""

from __future__ import annotations

import functools
import hashlib
import logging
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from exactnda.support.collector import collect_rarely
from exactnda.support.errors import InputError, quote
from exactnda.support.progress import Warn, unheard
from exactnda.version import __version__

Result = TypeVar("Result")

CONNECT_SECONDS = 4
FIRST_WORKER_SECONDS = 20
RECOUNT_SECONDS = 0.5
POLL_SECONDS = 0.2

MOST_PROCESSES_ON_WINDOWS = 61
"""Windows lets a process wait for only so many others, and Python refuses a larger pool there."""


class ClusterError(InputError):
    """Raised when the cluster cannot do the work, and trying again would not help."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """A pool that runs jobs. This one has threads, for compiled loops that release the interpreter's lock."""

    remote = False

    def __init__(self, count: int) -> None:
        self.count = count
        """How many jobs can run at once; at least 1. A cluster's count changes as workers come and go."""
        self._executor = self._start()

    def _start(self) -> Executor:
        return ThreadPoolExecutor(self.count)

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        return self._executor.submit(function, *arguments)

    def result(self, future: Future[Result]) -> Result:
        # On Windows, Ctrl-C does not break into a wait that has no time limit.
        while not future.done():
            self.pause([future])
        return self._outcome(future)

    def _outcome(self, finished: Future[Result]) -> Result:
        return finished.result()

    def pause(self, futures: Collection[Future[Any]]) -> None:
        """Wait until one of these is done, but only for a moment."""
        wait(futures, POLL_SECONDS, FIRST_COMPLETED)

    def share(self, value: Any) -> Any:
        """A stand-in for a large argument that many jobs take."""
        return value

    def restart(self) -> None:
        """Recover from the death of a worker."""
        self._executor.shutdown(cancel_futures=True)
        self._executor = self._start()

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Processes(Workers):
    """A pool of processes, for work that runs in Python. They end with their parent, however it ends."""

    def __init__(self, count: int) -> None:
        super().__init__(min(count, MOST_PROCESSES_ON_WINDOWS) if sys.platform == "win32" else count)

    def _start(self) -> Executor:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        context = multiprocessing.get_context("spawn")
        self._closing = context.Pipe(duplex=False)
        try:
            return ProcessPoolExecutor(self.count, context, initializer=_exit_with_parent, initargs=(self._closing[0],))
        except (OSError, NotImplementedError, OverflowError) as error:  # As where there are no semaphores.
            raise InputError(f"this system cannot start a pool of {self.count:,} worker processes: {error}") from None

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(function, *arguments)
        # A worker that starts now inherits the mask, so Ctrl-C cannot catch it in its imports.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(function, *arguments)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def close(self) -> None:
        # Workers do not finish their jobs first: one job may be a very long run.
        self._closing[1].close()
        super().close()


def _exit_with_parent(closing: Any) -> None:
    """Set up a worker process, so that it exits as soon as the parent's end of this pipe closes."""

    def leave() -> None:
        with suppress(OSError):  # On Windows, a pipe that is closed already raises.
            closing.poll(None)
        os._exit(0)

    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave, daemon=True).start()


@functools.cache
def fingerprint() -> str:
    """A digest of the package's code and catalog, since two checkouts may share a version number."""
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("[!.]*")):
        if name.endswith((".py", ".toml")) and "/." not in f"/{name}":
            digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


_UNFIT = "exactnda on a Dask worker"
"""The `name` of the `ImportError` by which a worker says that it lacks our exactnda."""


def _checked_job(version: str, code: str, unfit: str) -> Callable[..., Any]:
    """The function that a Dask worker runs: it checks that it has our exactnda, and only then unpickles any job.

    A nested function travels whole. It uses none of this module's names, so it runs where there is no exactnda.
    """

    def exactnda_job(*parts: bytes, dask_worker: Any = None) -> Any:
        import importlib
        import pickle

        from distributed import get_worker

        try:
            theirs = importlib.import_module("exactnda").__version__
            if theirs != version:
                cause = f"has exactnda {theirs}, not {version}"
            elif getattr(importlib.import_module("exactnda.support.workers"), "fingerprint", str)() != code:
                cause = f"has an exactnda {theirs} whose files differ from those here"
            else:
                importlib.import_module("exactnda.verification.verify")
                cause, job = "", [pickle.loads(part) for part in parts]
        except Exception as error:
            cause = f"cannot import exactnda ({error})"
        if cause:
            worker = dask_worker or get_worker()
            name = "" if worker.name == worker.address else f"{worker.name} "
            advice = "install the same exactnda on every worker"
            raise ImportError(f"the Dask worker {name}at {worker.address} {cause}; {advice}", name=unfit)
        return job[0](*job[1:]) if job else None

    return exactnda_job


class Cluster(Workers):
    """The workers of a Dask scheduler, which itself reruns the jobs of a worker that dies.

    `warn` is called once for each spell in which the scheduler has no workers.
    """

    remote = True

    def __init__(self, address: str, warn: Warn = unheard) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask; install exactnda with its extra `cluster`") from None
        # Dask logs the tracebacks of failures that are reported here in a line. Its loggers have their own levels.
        for name in ["tornado.application", *logging.root.manager.loggerDict]:
            if name.startswith(("distributed", "tornado.application")):
                logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"no Dask scheduler answers at {quote(address, 100)}") from None
        self._place = f"the Dask scheduler at {quote(address, 100)}"
        self._checked_job = _checked_job(__version__, fingerprint(), _UNFIT)
        self._warn, self._is_waiting = warn, False
        self._next_recount = 0.0
        try:
            super().__init__(self._await_first_threads())
            self._examine_workers()
        except BaseException:
            self.close()
            raise

    def _threads(self) -> int | None:
        """How many threads all workers have now; None if the scheduler does not answer."""
        try:
            return int(sum(self._client.nthreads(callback_timeout=5 * CONNECT_SECONDS).values()))
        except (Exception, CancelledError):
            return None

    def _await_first_threads(self) -> int:
        deadline = time.monotonic() + FIRST_WORKER_SECONDS
        if self._threads() == 0:
            self._warn(f"{self._place} has no workers yet; waiting up to {FIRST_WORKER_SECONDS} seconds for one")
        while not (threads := self._threads()):
            self._require_scheduler()
            if time.monotonic() >= deadline:
                raise ClusterError(f"{self._place} has no workers")
            time.sleep(POLL_SECONDS)
        return threads

    def _examine_workers(self) -> None:
        """Refuse an unfit worker before any work is done. Each job examines its worker again, since others may join."""
        try:
            answers = self._client.run(self._checked_job, on_error="return")
        except (Exception, CancelledError):
            self._require_scheduler()
            return
        for answer in answers.values():
            _refuse_unfit(answer)

    def _recount(self) -> None:
        """Bring `count` up to date, and warn if the last worker has just gone."""
        if time.monotonic() < self._next_recount:
            return
        threads = self._threads()
        self._next_recount = time.monotonic() + RECOUNT_SECONDS
        if threads is None:  # The scheduler may only be busy. If it has gone, the jobs will show that.
            return
        if threads == 0 and not self._is_waiting:
            self._warn(f"{self._place} has lost all its workers; waiting for new ones")
        self._is_waiting = threads == 0
        self.count = max(threads, 1)

    def _require_scheduler(self) -> None:
        if self._client.status == "running" and self._threads() is not None:
            return
        raise ClusterError(f"{self._place} has gone away; start it again, and --resume continues saved work") from None

    @contextmanager
    def _as_input_errors(self) -> Iterator[None]:
        try:
            yield
        except (Exception, CancelledError) as error:
            _refuse_unfit(error)
            self._require_scheduler()
            raise InputError(f"a job on the Dask cluster failed with {quote(repr(error), 300)}") from None

    def _start(self) -> Executor:
        executor: Executor = self._client.get_executor(pure=False)
        return executor

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        from distributed import Future as Shared
        from distributed.protocol.pickle import dumps

        self._recount()
        parts = [part if isinstance(part, Shared) else dumps(part) for part in (function, *arguments)]
        with self._as_input_errors():
            return self._executor.submit(self._checked_job, *parts)

    def _outcome(self, finished: Future[Result]) -> Result:
        with self._as_input_errors():
            return finished.result()

    def pause(self, futures: Collection[Future[Any]]) -> None:
        super().pause(futures)
        # A result that was on its way when the scheduler died neither arrives nor fails.
        if self._client.status != "running":
            self._require_scheduler()
        self._recount()

    def share(self, value: Any) -> Any:
        with self._as_input_errors():
            return self._client.submit(bytes, pickle.dumps(value), pure=False)

    def restart(self) -> None:
        """The scheduler replaces its own workers."""

    def close(self) -> None:
        # Closing the client cancels its jobs. Nothing is left to close if the scheduler has gone.
        with suppress(Exception, CancelledError):
            self._client.close()


def _refuse_unfit(answer: object) -> None:
    if isinstance(answer, ImportError) and answer.name == _UNFIT:
        raise ClusterError(str(answer)) from None
