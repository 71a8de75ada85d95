"""Somewhere to run jobs: threads or processes on this machine, or a Dask cluster."""

from __future__ import annotations

import logging
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, Self, TypeVar

from exactnda.support.collector import collect_rarely
from exactnda.support.errors import InputError, quote

Result = TypeVar("Result")

CONNECT_SECONDS = 4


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


class Cluster(Workers):
    """The workers of a Dask scheduler, which itself reruns the jobs of a worker that dies."""

    remote = True

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask; install exactnda with its extra `cluster`") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"no Dask scheduler answers at {quote(address, 100)}") from None
        try:
            self._client.wait_for_workers(1, timeout=5 * CONNECT_SECONDS)
        except TimeoutError:
            self._client.close()
            raise InputError(f"the Dask scheduler at {quote(address, 100)} has no workers") from None
        super().__init__(sum(self._client.nthreads().values()))

    def _start(self) -> Executor:
        executor: Executor = self._client.get_executor(pure=False)
        return executor

    def result(self, future: Future[Result]) -> Result:
        try:
            return future.result()
        except Exception as error:
            cause = f"the Dask cluster failed with {type(error).__name__}"
            raise InputError(f"{cause}; see that it is up and that its workers have this version of exactnda") from None

    def share(self, value: Any) -> Any:
        return self._client.submit(bytes, value, pure=False)

    def restart(self) -> None:
        if self._client.status != "running":
            raise InputError("the Dask scheduler has gone away; start it again and use --resume")

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()
