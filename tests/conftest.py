import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, settings

from exactnda.cli import main

pytest_plugins = ["tests.awkward"]

_common = {"deadline": None, "suppress_health_check": list(HealthCheck), "database": None}
settings.register_profile(
    "quick", max_examples=60, derandomize=True, phases=[Phase.explicit, Phase.generate], **_common
)
settings.register_profile("deep", max_examples=1500, derandomize=False, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a command in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def corpus():
    """A folder of outside machines and files, with their known results."""
    if not os.environ.get("EXACTNDA_CORPUS"):
        pytest.skip("EXACTNDA_CORPUS is not set")
    return Path(os.environ["EXACTNDA_CORPUS"])
