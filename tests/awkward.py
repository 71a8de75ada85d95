"""Fixtures with awkward names and weights, for everything that writes them out."""

import json
from dataclasses import replace
from itertools import pairwise

import pytest
from gmpy2 import mpq

from exactnda import build_network, write_network
from tests.helpers import nudged

NAMES = ["=1+1", "a|b", "[red]", "_#%&${}\\^~", "$x^$", "<b>Ñandú", "□", "ε", "中", "1/4", "W" * 90]


@pytest.fixture
def odd_names():
    return NAMES


@pytest.fixture
def odd_machine(tmp_path):
    """A machine that walks through states with awkward names, in a file with one."""
    rules = [[state, "é", "$y_$", "R", after] for state, after in pairwise(NAMES)]
    path = tmp_path / "odd_#%&$^~ [b].toml"
    header = 'format = "exactnda-machine"\nversion = 1\nclass = "turing"\nstart = "=1+1"\nblank = "é"\n'
    path.write_text(f"{header}rules = {json.dumps(rules)}\n", encoding="utf-8")
    return path


@pytest.fixture
def relabelled(tmp_path):
    """The file of a right network for bb2 whose layers have other names, one of them empty."""
    network = build_network("bb2")
    units = tuple(unit._replace(layer=f"=L{n % 9}" if n % 9 else "") for n, unit in enumerate(network.units))
    write_network(replace(network, units=units), tmp_path / "relabelled.json")
    return tmp_path / "relabelled.json"


@pytest.fixture
def faulty(tmp_path):
    """The file of a network for bb2 with one weight off by 1/7^400."""
    write_network(nudged(build_network("bb2"), "t_x[0,0]", "bias", mpq(1, 7**400)), tmp_path / "faulty.json")
    return tmp_path / "faulty.json"
