"""Somewhere to run jobs: threads or processes on this machine, or a Dask cluster."""

from __future__ import annotations

import functools
import hashlib
import logging
import os
import pickle
import signal
import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from exactnda.support.collector import collect_rarely
from exactnda.support.errors import InputError, quote
from exactnda.version import __version__

Result = TypeVar("Result")

CONNECT_SECONDS = 4
POLL = 0.2


class ClusterError(InputError):
    """The cluster cannot do the work, and trying again would not help."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Threads, for compiled loops that release the interpreter's lock."""

    remote = False

    def __init__(self, count: int) -> None:
        self.count = count
        self._executor = self._start()

    def _start(self) -> Executor:
        return ThreadPoolExecutor(self.count)

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        return self._executor.submit(function, *arguments)

    def result(self, future: Future[Result]) -> Result:
        return future.result()

    def pause(self, futures: Collection[Future[Any]]) -> None:
        """Wait until one of these is done, but only for a moment."""
        wait(futures, POLL, FIRST_COMPLETED)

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
    """Processes, for work that runs in Python. They end with their parent, however it ends."""

    def _start(self) -> Executor:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        context = multiprocessing.get_context("spawn")
        self._closing = context.Pipe(duplex=False)
        return ProcessPoolExecutor(self.count, context, initializer=_serve_until, initargs=(self._closing[0],))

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


def _serve_until(closing: Any) -> None:
    def leave() -> None:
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


_UNFIT = "the Dask worker "


def _gate(version: str, code: str, opening: str) -> Callable[..., Any]:
    """What a worker runs: it shows that it has our exactnda, and only then unpickles its job, if it has one.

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
                importlib.import_module("exactnda.verification")
                cause, job = "", [pickle.loads(part) for part in parts]
        except Exception as error:
            cause = f"cannot import exactnda ({error})"
        if cause:
            worker = dask_worker or get_worker()
            name = "" if worker.name == worker.address else f"{worker.name} "
            raise ImportError(f"{opening}{name}at {worker.address} {cause}; install the same exactnda on every worker")
        return job[0](*job[1:]) if job else None

    return exactnda_job


class Cluster(Workers):
    """The workers of a Dask scheduler, which itself reruns the jobs of a worker that dies."""

    remote = True

    def __init__(self, address: str) -> None:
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
        self._gate = _gate(__version__, fingerprint(), _UNFIT)
        try:
            super().__init__(self._count_threads())
        except BaseException:
            self.close()
            raise

    def _count_threads(self) -> int:
        """Every worker is examined now, and again with each job, since others may join later."""
        try:
            self._client.wait_for_workers(1, timeout=5 * CONNECT_SECONDS)
            answers = self._client.run(self._gate, on_error="return")
            count: int = sum(self._client.nthreads().values())
        except (Exception, CancelledError):
            self._require_scheduler()
            count, answers = 0, {}
        for answer in answers.values():
            _refuse_unfit(answer)
        if not count:
            raise ClusterError(f"{self._place} has no workers")
        return count

    def _require_scheduler(self) -> None:
        with suppress(Exception, CancelledError):
            if self._client.status == "running":
                self._client.nthreads(callback_timeout=5 * CONNECT_SECONDS)
                return
        raise ClusterError(f"{self._place} has gone away; start it again, and --resume continues saved work") from None

    @contextmanager
    def _failures_named(self) -> Iterator[None]:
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

        parts = [part if isinstance(part, Shared) else dumps(part) for part in (function, *arguments)]
        with self._failures_named():
            return self._executor.submit(self._gate, *parts)

    def result(self, future: Future[Result]) -> Result:
        while not future.done():
            self.pause([future])
        with self._failures_named():
            return future.result()

    def pause(self, futures: Collection[Future[Any]]) -> None:
        super().pause(futures)
        # A result that was on its way when the scheduler died neither arrives nor fails.
        if self._client.status != "running":
            self._require_scheduler()

    def share(self, value: Any) -> Any:
        with self._failures_named():
            return self._client.submit(bytes, pickle.dumps(value), pure=False)

    def restart(self) -> None:
        """The scheduler replaces its own workers."""

    def close(self) -> None:
        # Closing the client cancels its jobs. Nothing is left to close if the scheduler has gone.
        with suppress(Exception, CancelledError):
            self._client.close()


def _refuse_unfit(answer: object) -> None:
    if isinstance(answer, ImportError) and str(answer).startswith(_UNFIT):
        raise ClusterError(str(answer)) from None
