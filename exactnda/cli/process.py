"""The process around a command: its streams, Ctrl-C, and the exit code of whatever goes wrong.

Python exits 1 on an uncaught exception, and 1 means refuted. So this module imports next to nothing, and all
the rest is loaded and run inside its one handler.
"""

from __future__ import annotations

import _thread
import errno
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import NoReturn

from exactnda.cli.exit_codes import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, PIPE_CLOSED


class _CtrlC:
    """Libraries turn a KeyboardInterrupt into other errors, or swallow it, so the signal itself is noted."""

    def __init__(self) -> None:
        self.pressed = False
        self.working = False

    def listen(self) -> None:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._on_signal)
            sys.unraisablehook = self._on_unraisable

    def _on_signal(self, *_: object) -> None:
        if not self.working:
            os._exit(INTERRUPTED)
        self.pressed = True
        raise KeyboardInterrupt

    def _on_unraisable(self, event: sys.UnraisableHookArgs) -> None:
        """In a finalizer or a callback from C, the exception gets no further. Try again once that is left."""
        if event.exc_type is KeyboardInterrupt:
            import threading

            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            sys.__unraisablehook__(event)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command. Without `arguments` the process is ours, and they are those of the command line."""
    ctrl_c = _CtrlC()
    try:
        if arguments is None:
            ctrl_c.listen()
            from exactnda.support.collector import collect_rarely

            collect_rarely()
        _prepare_streams()
        from exactnda.cli.app import run

        ctrl_c.working = True
        with _exits_from_c_caught() if arguments is None else nullcontext():
            status = run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
        ctrl_c.working = False
    except BaseException as error:
        ctrl_c.working = False
        status = INTERNAL_ERROR
        with suppress(Exception):  # Memory may still be short, and standard error may be what failed.
            status, message = _explain(KeyboardInterrupt() if ctrl_c.pressed else error)
            sys.stderr.write(message)
        _drain_streams()
    sys.exit(status)


@contextmanager
def _exits_from_c_caught() -> Iterator[None]:
    """A C library may end the process by itself, as OpenBLAS does with code 1 when memory is short.

    Only glibc is known to let a hook be removed again, which must happen before Python shuts down.
    """
    try:
        import ctypes

        libc = ctypes.CDLL("libc.so.6")
        add, call_and_remove = libc["__cxa_atexit"], libc["__cxa_finalize"]
    except (ImportError, OSError, AttributeError):
        libc = None
    if libc is None:
        yield
        return
    armed = True

    def on_exit(_: object) -> None:
        if armed:
            with suppress(OSError):
                os.write(2, b"error: a library ended the process; this is not a verdict\n")
            os._exit(INTERNAL_ERROR)

    hook = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(on_exit)
    add(hook, None, hook)  # The last argument is any address by which to remove the hook.
    try:
        yield
    finally:
        armed = False
        call_and_remove(hook)


def _prepare_streams() -> None:
    # A closed stream is as good as an empty one.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Only a terminal has a character set of its own; anything else may end up as a file,
            # which should hold the same bytes on every system.
            stream.reconfigure(errors="backslashreplace")
            if not stream.isatty():
                stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _drain_streams() -> None:
    """What cannot be written now would fail again at exit, and change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except Exception:
            with suppress(Exception):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_closed_pipe(error: BaseException) -> bool:
    """Whether the error is that of writing to a pipe that nobody reads. Windows calls this an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _explain(error: BaseException) -> tuple[int, str]:
    """The exit code, and the text for standard error."""
    import traceback

    from exactnda.support.errors import InputError, printable

    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "interrupted\n"
    if _is_closed_pipe(error):
        return PIPE_CLOSED, ""
    if isinstance(error, MemoryError):
        return INTERNAL_ERROR, "error: out of memory; this is not a verdict\n"
    if isinstance(error, OSError):
        error = InputError(str(error.strerror or error).lower(), file=str(error.filename or ""))
    if isinstance(error, InputError):
        return BAD_INPUT, f"error: {printable(str(error))}\n"
    trace = "".join(traceback.format_exception(error))
    return INTERNAL_ERROR, f"{trace}This is an internal error of exactnda, not a verdict.\n"
