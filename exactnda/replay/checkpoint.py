"""The file from which an interrupted run resumes."""

from __future__ import annotations

import hashlib
import json
import os
import time
from collections.abc import Callable
from typing import Any

from exactnda.formats.document import Document
from exactnda.formats.native import machine_to_tree
from exactnda.machines.words import Configuration
from exactnda.network import network_to_json
from exactnda.network.construction import Construction
from exactnda.support.errors import InputError, located
from exactnda.support.files import MEGABYTE, PathLike, dump_json, parse_json, read_bytes, require_writable, write_whole
from exactnda.support.progress import Warn
from exactnda.support.tree import Node

FORMAT, VERSION = "exactnda-checkpoint", 1

SAVE_EVERY = 1_000_000_000
"""The least time between two saves, in nanoseconds."""


def digest(value: Any) -> str:
    """The SHA-256 of the value's JSON, in hexadecimal."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()


def _of_configuration(configuration: Configuration) -> str:
    return digest([[stream.symbols, stream.repeat] for stream in configuration])


class Checkpoint:
    """Records how many steps are verified. On resuming, the shift alone runs that far again.

    The file is the user's word that those steps were replayed; the digests only keep runs from being mixed up.
    A failed save does not end the run: the file keeps its earlier step, `warn` is called once, and saving goes on.
    """

    def __init__(
        self, path: PathLike, built: Construction, document: Document, start: Configuration, resume: bool, warn: Warn
    ) -> None:
        self.path = os.fspath(path)
        outside = [[event.step, event.side, event.push, event.value] for event in document.schedule()]
        watchers = [[observer.text, observer.outcome] for observer in document.observers]
        levels = [machine_to_tree(built.machine), network_to_json(built.network)]
        self.run = digest([*levels, _of_configuration(start), outside, watchers])
        self.steps, self._reached = 0, _of_configuration(start)
        self._due = 0
        self._warn, self._has_warned = warn, False
        self.failure: InputError | None = None
        """Why the latest save failed, if it did."""
        require_writable(path)
        if os.path.exists(path):
            with located(file=self.path):
                self._read(resume)

    def _read(self, resume: bool) -> None:
        if not resume:
            raise InputError("the file exists; add --resume to continue from it, or remove it")
        root = Node(parse_json(read_bytes(self.path, MEGABYTE)))
        root.require_header(FORMAT, VERSION)
        if root["run"].text() != self.run:
            raise InputError("this checkpoint belongs to another machine, network or input")
        self.steps, self._reached = root["steps"].count(), root["configuration"].text()

    def require_within(self, limit: int) -> None:
        if self.steps > limit:
            raise InputError(f"the checkpoint is at step {self.steps:,}, beyond --steps", file=self.path)

    def require_reached(self, steps: int, configuration: Configuration) -> None:
        if (steps, _of_configuration(configuration)) != (self.steps, self._reached):
            raise InputError(f"the run does not pass through this checkpoint at step {self.steps:,}", file=self.path)

    def save(self, steps: int, configuration: Callable[[], Configuration]) -> None:
        began = time.monotonic_ns()
        if began < self._due:
            return
        content = {"format": FORMAT, "version": VERSION, "run": self.run, "steps": steps}
        content["configuration"] = _of_configuration(configuration())
        try:
            write_whole(self.path, dump_json(content) + "\n")
            self.failure = None
        except InputError as error:
            self.failure = error
            if not self._has_warned:
                self._has_warned = True
                self._warn(f"{error}. The run goes on, and will try again to save its checkpoint")
        self._due = began + max(SAVE_EVERY, 50 * (time.monotonic_ns() - began))
