"""Whatever happens to the cache, a kernel gives the right result, and is then cached again."""

import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from exactnda.replay.engines import layout
from exactnda.replay.engines.compiling import compiled


def scaled(n):
    return n * layout.RECORD


def result_and_hits():
    kernel = compiled(scaled)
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
