"""What a row of the list expects of its run, and whether the run gave it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from exactnda.bulk.listing import WHOLE_NUMBER, Job
from exactnda.bulk.outcomes import outcome_matches, parse_outcome
from exactnda.machines import Machine, TuringMachine
from exactnda.support.errors import InputError, located, quote

FIGURES = ("steps", "nonblank")
OUTCOME_PLACE = "column outcome"
HALTING_STEP = "published counts often include the step at ---, where the machine has no rule and stops"


def expected_of(job: Job) -> dict[str, Any]:
    expected: dict[str, Any] = {key: whole_number(job, key) for key in FIGURES if job.cells.get(key, "-") != "-"}
    if job.outcome not in ("", "-"):
        with located(place=f"line {job.line}, {OUTCOME_PLACE}"):
            expected["outcome"] = parse_outcome(job.outcome)
    return expected


def whole_number(job: Job, key: str) -> int:
    text = job.cells[key]
    if not WHOLE_NUMBER.fullmatch(text):
        raise InputError(f"{quote(text)} in the column {key} is not a whole number", place=f"line {job.line}")
    return int(re.sub(r"\D", "", text.removesuffix(".0")))


def step_limit(expected: Mapping[str, Any], limit: int) -> int:
    """One step more shows a difference, and a machine that was listed in error cannot run for ever."""
    beyond = 0 if expected.get("outcome") == "running" else 1
    return int(min(limit, expected["steps"] + beyond))


def matches(expected: Mapping[str, Any], replay: Mapping[str, Any]) -> bool | None:
    """For a replay as its record has it. None if the step limit came before the answer."""
    if replay["outcome"] == "running":
        reached = "steps" in expected and replay["steps"] >= expected["steps"]
        if expected.get("outcome") != "running":
            return False if reached else None
        if "steps" in expected and not reached:
            return None
    figures = all(replay[key] == expected[key] for key in FIGURES if key in expected)
    return figures and outcome_matches(expected.get("outcome", replay["outcome"]), replay["outcome"])


def lacks_halting_step(job: Job, expected: Mapping[str, Any], replay: Mapping[str, Any], machine: Machine) -> bool:
    """Whether one more step, in place of the missing rule, would explain the difference."""
    if not isinstance(machine, TuringMachine) or replay["outcome"] != "halted":
        return False
    if not outcome_matches(expected.get("outcome", "halted"), "halted"):
        return False
    # A halting state has no rules either, and the step into it is counted.
    if not any(rule.state == replay["state"] for rule in machine.rules) and "------" not in job.machine:
        return False
    gaps = {key: expected[key] - (replay[key] or 0) for key in FIGURES if key in expected}
    return bool(gaps) and gaps.get("steps", 1) == 1 and gaps.get("nonblank", 0) in (0, 1)
