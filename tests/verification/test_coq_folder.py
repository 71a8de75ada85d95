"""A Coq folder cannot mislead: its table, its legend and its library are what `check` says they are."""

import shutil
import subprocess

import pytest

from exactnda import catalog_names, export, load
from exactnda.support.errors import InputError
from exactnda.verification.coq import proving, versions, wording
from exactnda.verification.coq.data import NAMES, parse_data, write_data
from exactnda.verification.coq.folder import library_files
from exactnda.verification.coq.legend import legend_of
from exactnda.verification.coq.proving import compiler
from exactnda.verification.coq.versions import require_known_library
from tests.helpers import SAMPLES
from tests.verification.test_coq import edit, needs_coq

RELEASED = SAMPLES / "v2" / "coq"


@pytest.fixture
def folder(tmp_path):
    export("bb2", tmp_path / "claim", format="coq")
    return tmp_path / "claim"


def values_of(folder):
    return parse_data((folder / "Data.v").read_text(encoding="utf-8"))


def words(values):
    return wording.in_words(values, legend_of(values))


@pytest.mark.thorough
@needs_coq
def test_the_table_that_was_proved_is_printed_whatever_the_comments_say(folder, cli):
    edit(folder, "(* B 0 -> 1 L A *)", "(* B 0 -> 0 R Z *)")
    edit(folder, "0 = A, 1 = B", "0 = B, 1 = A")
    done = cli("check", folder)
    assert done.code == 0
    assert "\n  A 0 -> 1 R B\n  A 1 -> 1 L B\n  B 0 -> 1 L A\n  B 1 -> 1 R Z\n" in done.out
    assert "\nStart: A\n" in done.out
    assert "Note" not in done.out


@pytest.mark.thorough
@needs_coq
@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("B 1 -> 1 R Z *)", "*); Rule 1 [1] [(0, Left)] 0", "Rules clash"),
        ("Unit 3 Heaviside [", "Unit 3 Heaviside [From 3 (5 # 1); ", "does not feed forward"),
        ("Unit 3 Heaviside [", "Unit 3 Heaviside [From 9 (5 # 1); ", "does not feed forward"),
    ],
)
def test_a_hidden_rule_or_a_loop_is_not_proved(old, new, reason, folder, cli):
    edit(folder, old, new)
    done = cli("check", folder)
    assert (done.code, reason in done.out, "no refutation" in done.out) == (1, True, False)


@pytest.mark.thorough
@needs_coq
def test_a_machine_without_states_does_not_build(folder):
    values = values_of(folder)
    for name, changes in {"the_machine": {0: 0}, "the_encoding": {1: []}, "the_network": {0: [], 1: [], 2: []}}.items():
        arguments = tuple(changes.get(n, own) for n, own in enumerate(values[name].arguments))
        values[name] = values[name]._replace(arguments=arguments)
    (folder / "Data.v").write_text(write_data({**values, "the_runs": []}), encoding="utf-8")
    build = "coq_makefile -f _CoqProject -o Makefile && make"
    done = subprocess.run(build, shell=True, cwd=folder, capture_output=True)
    assert (bool(done.returncode), (folder / "Data.vo").exists(), (folder / "Claim.vo").exists()) == (True, True, False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"A"; "B"; "Z"', '"A"; "B"', "one name for each"),
        ('"A"; "B"; "Z"', '"A"; "B"; "\\u{41}"', 'are named "A"'),
        ('"A"; "B"; "Z"', '"A"; "B"; 2', "names in quotation marks"),
        ('"A"; "B"; "Z"', '"A"; "B""Z"', "expected"),
        ('["0"; "1"]]', '["1"; "0"]]', "two sides of a tape"),
    ],
)
def test_a_legend_that_does_not_fit_is_refused(old, new, message, folder, cli):
    edit(folder, old, new)
    done = cli("check", folder)
    assert (done.code, message in done.err) == (2, True), done.err


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["\x1b[2J", "a\nPROVED", "\u202e"], r'"\u{1b}[2J" "a\u{a}PROVED" "\u{202e}"'),
        (["", "->", "a b"], '"" "->" "a b"'),
        (["(*", '"', "\\u{22}"], r'(* "\u{22}" "\u{5c}u{22}"'),
        (["é", "e\u0301", "ß"], r'"\u{e9}" "e\u{301}" ß'),
    ],
)
def test_names_read_back_and_are_shown_as_inert_text(names, shown, folder):
    values = values_of(folder)
    values[NAMES][0] = names
    assert parse_data(write_data(values)) == values
    assert f"States: {shown}" in words(values)


def test_long_names_and_tables_are_cut_with_a_digest_of_the_whole(folder, monkeypatch):
    monkeypatch.setattr(wording, "MOST_RULES", 3)
    before = words(values_of(folder))
    edit(folder, "Rule 1 [1] [(1, Right)]", "Rule 1 [1] [(0, Right)]")
    values = values_of(folder)
    (changed,) = set(words(values)) - set(before)
    assert changed.startswith("  [1 more; sha256 ")
    values[NAMES][0] = ["q" * 5000 + end for end in "abc"]
    assert {len(name) < 200 for name in legend_of(values).states} == {True}
    assert len(set(legend_of(values).states)) == 3


@pytest.mark.thorough
@pytest.mark.parametrize("name", [name for name in catalog_names() if load(name).machine.kind == "turing"])
def test_the_table_is_the_users(name, tmp_path):
    export(name, tmp_path, format="coq", construction="compact", steps=1, max_seconds=10**9)
    rules = [" ".join([r.state, *r.read, "->", *r.write, *r.move, r.next]) for r in load(name).machine.rules]
    assert [line[2:].replace('"', "") for line in words(values_of(tmp_path)) if line.startswith("  ")] == rules


def test_an_automatons_table_shows_its_stacks(tmp_path):
    export("anbncn", tmp_path, format="coq", construction="compact")
    assert "  a b; A/ε; ε/B -> b" in words(values_of(tmp_path))


@pytest.mark.parametrize("name", list(library_files()))
def test_a_changed_library_file_is_refused(name, folder, cli):
    (folder / name).write_text(library_files()[name] + "Axiom anything : False.\n", encoding="utf-8")
    done = cli("check", folder)
    assert (done.code, name in done.err, "neither the installed" in done.err) == (2, True, True)


def test_line_ends_and_a_byte_order_mark_do_not_count(folder):
    for name, text in library_files().items():
        (folder / name).write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert require_known_library(folder) == []
    export("bb3", folder, format="coq")


def test_a_missing_file_is_noted_and_a_mix_of_versions_is_refused(folder):
    (folder / "Claim.v").unlink()
    assert "lacks Claim.v" in require_known_library(folder)[0]
    shutil.copy(RELEASED / "Checker.v", folder)
    with pytest.raises(InputError, match=r"Checker\.v.*another version"):
        require_known_library(folder)


def test_a_released_library_is_noted_and_may_be_exported_over(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "claim")
    assert "0.1.0" in require_known_library(folder)[0]
    export("bb2", folder, format="coq")
    assert require_known_library(folder) == []
    assert all(digests.keys() == library_files().keys() for digests in versions.RELEASED.values())


def test_rocq_stands_in_for_coqc(monkeypatch, tmp_path):
    monkeypatch.setattr(shutil, "which", {"rocq": str(tmp_path / "rocq")}.get)
    assert compiler() == [str(tmp_path / "rocq"), "compile"]


@pytest.mark.thorough
@needs_coq
@pytest.mark.parametrize("proof", ["Proof. apply check_sound.", "Proof. apply (runs_sound"])
def test_an_axiom_under_either_theorem_is_seen(proof, folder, monkeypatch):
    installed = proving.source

    def weakened(name):
        return "\n".join("Admitted." if line.startswith(proof) else line for line in installed(name).split("\n"))

    monkeypatch.setattr(proving, "source", weakened)
    with pytest.raises(AssertionError, match="Coq failed"):
        proving.prove_folder(folder)


@pytest.mark.parametrize(("name", "shown"), [("B\ufe0f", r'"B\u{fe0f}"'), ("\u3164", r'"\u{3164}"')])
def test_a_character_that_shows_nothing_is_spelt_out(name, shown, folder):
    values = values_of(folder)
    values[NAMES][0][-1] = name
    assert f"States: A B {shown}" in words(values)


def test_an_endless_input_is_not_said_to_have_a_blank(tmp_path):
    export("cpg", tmp_path / "claim", format="coq")
    assert "The input has no blank: after what is shown of it, lo follows for ever." in words(
        values_of(tmp_path / "claim")
    )


@pytest.mark.thorough
@needs_coq
@pytest.mark.parametrize("encoding", ["[0; 1] [[0; 1]; [0; 1]]", "[0; 1; 2] [[1; 0]; [0; 1]]", "[0; 1; 2] [[0; 1]]"])
def test_an_encoding_that_does_not_suit_the_machine_is_named(encoding, folder, cli):
    edit(folder, "Goedel [0; 1; 2] [[0; 1]; [0; 1]]", f"Goedel {encoding}")
    done = cli("check", folder)
    assert (done.code, "does not suit the machine" in done.out, "no refutation" in done.out) == (1, True, False)


def test_the_installed_library_will_still_be_known_once_it_has_changed():
    installed = {name: versions._digest(text) for name, text in library_files().items()}
    assert installed in versions.RELEASED.values(), "add the library's digests under a new version, and keep the others"
