import subprocess

import pytest

from exactnda import plot, verify
from exactnda.replay import driver
from exactnda.reports.figures.plotting import KINDS
from exactnda.verification import rerun
from tests.helpers import COMMAND
from tests.reports.figures.reading import NO_WARNINGS

pytestmark = NO_WARNINGS

GENERAL = [kind for kind, known in KINDS.items() if known.entry is None]


def labelled(drawn):
    axes = drawn.figure.axes
    return any(each.get_xlabel() for each in axes) and bool(axes[0].get_ylabel())


@pytest.mark.parametrize("kind", GENERAL)
def test_names_stay_text_in_every_kind(odd_machine, kind):
    drawn = plot(odd_machine.rename(odd_machine.with_name("$x^$ 中")), kind)
    assert labelled(drawn)
    assert drawn.render("svg").startswith(b"<?xml")
    assert drawn.figure.get_suptitle().endswith("$x^$ ⟨U+4E2D⟩")


@pytest.mark.parametrize(
    ("name", "encoding", "kinds"),
    [
        ("garden-path", "cylinder", "tape activations error"),
        ("copy-tape", "cantor", "plane tape architecture"),
        ("anbncn", "goedel", "plane tape"),
        ("cpg", "cylinder", "tape"),
    ],
)
def test_other_classes_and_encodings_are_drawn(name, encoding, kinds):
    result = verify(name, encoding=encoding, steps=30)
    assert all(labelled(plot(result, kind)) for kind in kinds.split())


@pytest.mark.parametrize("kind", ["architecture", "activations"])
def test_a_given_network_is_drawn_with_its_own_labels(relabelled, kind):
    axes = plot("bb2", kind, network=relabelled).figure.axes[0]
    names = [text.get_text() for text in (*axes.get_yticklabels(), *axes.texts)]
    assert any(name.startswith("=L") for name in names)


def test_a_refuted_network_says_so(cli, faulty, tmp_path):
    assert cli("plot", "bb2", "--network", faulty, "--output", tmp_path / "f.svg").code == 1
    assert "refuted" in (tmp_path / "f.svg").read_text("utf-8")


@pytest.mark.parametrize("kind", ["weights", "tape", "erp"])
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


@pytest.mark.parametrize(
    ("name", "kind"), [("cpg", "gait"), ("garden-path", "erp"), ("bb2", "tape"), ("anbn", "plane")]
)
def test_the_default_kind_suits_the_machine(name, kind):
    drawn = plot(name, trials=3)
    assert drawn.kind == kind
    assert labelled(drawn)


def test_the_compiled_shift_engine_finds_the_same_tape(monkeypatch):
    result = verify("bb4", push=["50:left:1 1"])

    def seen():
        return [(engine.configuration(), growth) for engine, growth in rerun.sample(result, range(0, 100, 7))]

    plain = seen()
    monkeypatch.setattr(driver, "SHORT_RUN", 0)
    assert seen() == plain


@pytest.mark.parametrize(("format", "magic"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")])
def test_the_same_input_gives_the_same_bytes(tmp_path, monkeypatch, format, magic):
    drawn = plot("bb2", "weights")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    subprocess.run([*COMMAND, "plot", "bb2", "--kind", "weights", "--output", tmp_path / f"f.{format}"], check=True)
    monkeypatch.delenv("SOURCE_DATE_EPOCH")
    assert drawn.render(format) == drawn.render(format) == (tmp_path / f"f.{format}").read_bytes()
    assert drawn.render(format).startswith(magic)


@pytest.mark.parametrize("output", [[], ["--output", "figure.jpg"]])
def test_the_file_types_are_listed(cli, output):
    code, _, err = cli("plot", "bb2", *output)
    assert code == 2
    assert all(extension in err for extension in ("pdf", "svg", "png"))
