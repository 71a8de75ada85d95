"""Whatever happens to the cache, a kernel gives the right result, and is then cached again."""

import enum
import errno
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

from exactnda.replay.engines import kernels, layout
from exactnda.replay.leaps import kernels as leap_kernels
from exactnda.support.compiling import compiled, ingredients, inlined
from tests.helpers import ROOT


def scaled(n):
    return n * layout.RECORD


FACTOR = 5
FACTORS = (1, 5)
TABLE = np.array([1, 5])
Kind = enum.IntEnum("Kind", {"FIRST": 5})


def by_a_global(n):
    return n * FACTOR


def by_a_tuple(n):
    return n * FACTORS[1]


def by_an_array(n):
    return n * TABLE[1]


def by_an_inner_function(n):
    def factor():
        return FACTOR

    return n * factor()


def by_a_helper(n):
    return helper(n)


helper = inlined(by_a_global)


def by_an_enum(n):
    return n * Kind.FIRST.value


def result_and_hits(function=scaled):
    kernel = compiled(function)
    return kernel(3), sum(kernel.stats.cache_hits.values())


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(layout, "RECORD", 5)
    assert [result_and_hits(), result_and_hits()] == [(15, 0), (15, 1)]
    return tmp_path


DAMAGE = {
    "emptied": lambda data: b"",
    "cut off": lambda data: data[: len(data) // 2],
    "zeroed inside": lambda data: data[:100] + bytes(100) + data[200:],
}


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(cache, pattern, damage):
    (path,) = cache.rglob(pattern)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [result_and_hits(), result_and_hits()] == [(15, 0), (15, 1)]


def test_an_edited_layout_is_noticed(monkeypatch):
    monkeypatch.setattr(layout, "RECORD", 7)
    assert [result_and_hits(), result_and_hits()] == [(21, 0), (21, 1)]


def test_a_disk_that_fills_after_the_index_leaves_no_stale_code_in_use(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(layout, "RECORD", 7)
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [result_and_hits(), result_and_hits()] == [(21, 0), (21, 0)]


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [
        (by_a_global, "FACTOR", 7),
        (by_a_global, "FACTOR", 7.0),
        (by_a_tuple, "FACTORS", (1, 7)),
        (by_an_array, "TABLE", np.array([1, 7])),
        (by_an_inner_function, "FACTOR", 7),
        (by_a_helper, "FACTOR", 7),
        (by_a_helper, "helper", inlined(lambda n: 7 * n)),
    ],
)
def test_whatever_a_kernel_names_is_in_its_stamp(monkeypatch, function, name, value):
    assert result_and_hits(function) == (15, 0)
    monkeypatch.setitem(globals(), name, value)
    assert [result_and_hits(function), result_and_hits(function)] == [(21, 0), (21, 1)]


def test_a_kernel_that_names_an_unknown_kind_of_value_is_not_cached():
    assert [result_and_hits(by_an_enum), result_and_hits(by_an_enum)] == [(15, 0), (15, 0)]


@pytest.mark.parametrize("name", ["HEAVISIDE", "LINEAR"])
def test_the_numbers_of_the_activations_are_in_the_stamps(monkeypatch, name):
    users = (kernels.run_lockstep, kernels.plan_cell)
    before = [ingredients(kernel) for kernel in users]
    monkeypatch.setattr(kernels, name, 99)
    assert all(ingredients(kernel) != old for kernel, old in zip(users, before, strict=True))


def stamps():
    everything = [*vars(kernels).values(), *vars(leap_kernels).values()]
    return [ingredients(value) for value in everything if numba.extending.is_jitted(value)]


def test_every_real_kernel_has_a_stamp_that_another_process_shares():
    script = "from tests.replay.test_compiling import stamps; print(ascii(stamps()))"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ascii(stamps())
