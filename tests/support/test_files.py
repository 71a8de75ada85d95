import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactnda import InputError
from exactnda.support import files


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "out.json"
    path.write_text("old")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="no space left"):
        files.write_whole(path, "new")
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["out.json"]


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    files.write_whole(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "text"


@pytest.mark.parametrize(
    ("text", "cause"), [('{"a": 1, "a": 2}', "repeated"), ("[" * 100_000, "nested"), ("{", "line 1")]
)
def test_bad_json(text, cause):
    with pytest.raises(InputError, match=cause):
        files.parse_json(text)


@given(st.recursive(st.none() | st.integers() | st.text(), lambda x: st.lists(x) | st.dictionaries(st.text(), x)))
def test_dumped_json_reads_back(value):
    assert json.loads(files.dump_json(value)) == value
