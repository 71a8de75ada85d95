import numpy as np
import pytest

from exactnda import plot, verify
from exactnda.figures.plotting import KINDS

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def key(drawn):
    return [text.get_text() for text in drawn.figure.legends[0].get_texts()]


def apart(texts):
    boxes = [text.get_window_extent() for text in texts]
    return len(boxes) > 1 and all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.fixture
def ring(tmp_path):
    path = tmp_path / "ring.txt"
    path.write_text("start: q0\naccept: q1\n" + "".join(f"q{n}, a -> q{(n + 1) % 55}\n" for n in range(55)))
    return path


@pytest.mark.parametrize("kind", KINDS)
def test_a_bare_figure_has_its_words_in_the_caption(kind):
    name = KINDS[kind].entry or "bb2"
    drawn = plot(name, kind, bare=True, trials=2)
    assert not drawn.figure.texts
    assert all(words in drawn.caption for words in (name, *drawn.notes))


def test_only_a_bare_figure_prints_its_caption(cli, faulty, tmp_path):
    command = ("plot", "bb2", "--network", faulty, "--output", tmp_path / "f.svg")
    assert cli(*command)[1] == ""
    code, out, err = cli(*command, "--bare")
    assert code == 1
    assert "not certified" in out
    assert "refuted" in err
    assert "refuted" not in (tmp_path / "f.svg").read_text("utf-8")


def test_images_have_their_cells_colours_unblended():
    drawn = plot("bb2", "cells")
    assert key(drawn) == ["A", "B"]
    known = {patch.get_facecolor() for patch in drawn.figure.legends[0].get_patches()}
    for axes in drawn.figure.axes:
        assert {tuple(face) for face in axes.collections[0].get_facecolors() if face[3]} == known


def test_many_states_are_grouped_and_named_apart(ring):
    assert key(plot(ring, "cells"))[0] == "q0 to q6"
    drawn = plot(ring, "plane", input="aaa")
    assert "one in 3 of the 55 columns" in drawn.caption
    assert apart(drawn.figure.axes[0].child_axes[0].get_xticklabels())


@pytest.mark.parametrize(
    ("encoding", "edges", "gap"), [("goedel", np.arange(4) / 3, False), ("cantor", np.arange(6) / 5, True)]
)
def test_lines_bound_the_states(encoding, edges, gap):
    drawn = plot("bb2", "plane", encoding=encoding)
    assert np.allclose([line.get_xdata()[0] for line in drawn.figure.axes[0].lines], edges)
    assert ("gap" in key(drawn)) == gap


@pytest.mark.parametrize("construction", [None, "compact"])
def test_each_synapse_is_a_shape_and_layers_are_named_apart(construction):
    result = verify("bb2", encoding="cantor", construction=construction)
    axes = plot(result, "weights").figure.axes[0]
    assert np.allclose(sorted(axes.collections[0].get_array()), sorted(float(w) for *_, w in result.network.weights()))
    assert not axes.collections[0].get_rasterized()
    assert apart(axes.get_xticklabels())
    assert apart(axes.get_yticklabels())
