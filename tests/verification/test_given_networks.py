"""Given networks: an encoding that is not stated, snapping, advice on rounding, and what else a file brings."""

import json
import shlex
from dataclasses import replace
from fractions import Fraction

import numpy as np
import onnx
import pytest
from gmpy2 import mpq

import exactnda
from exactnda import InputError, Interrupted, build_network, encode, export, load, read_network, verify, write_network
from exactnda.network import network_from_json
from exactnda.network.encoding import Encoding
from exactnda.network.exchange.reading import NetworkFile
from exactnda.network.snapping import with_moves
from exactnda.prover.proof import Proof, prove
from exactnda.verification import encoding_trial, given
from exactnda.verification import verify as main_path
from exactnda.verification.certificate import certificate_to_json
from tests.helpers import TINY, check, nudged

COMMANDS = [
    "verify",
    "verify --json",
    "test words.txt",
    "test words.txt --json",
    "report",
    "report --only values --format latex --fragment",
    "report --format json",
    "trace",
    "trace --json",
    "trace --format html",
    "audit",
    "audit --json",
    "export --format smt2",
    "export --format csv",
    "export --format coq --output folder",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "words.txt").write_text("1\n11\n")


@pytest.fixture
def as_file(monkeypatch):
    """Make any file read as this network, with these further facts."""

    def pretend(network, *, stated=True, **facts):
        if not stated:
            every = tuple(Encoding(kind, network.encoding.sides) for kind in ("goedel", "cantor", "dyadic"))
            network, facts["open_encodings"] = replace(network, encoding=every[0]), every
        monkeypatch.setattr(given, "read_file", lambda path, request: NetworkFile(network, **facts))
        return "n.onnx"

    return pretend


def stored(network, store=float):
    """The network with each weight as `store` keeps it."""
    return with_moves(network, {weight: mpq(store(weight)) for _, _, weight in network.weights()})


def float32(weight):
    return float(np.float32(float(weight)))


def with_encoding_stated_as(path, text):
    model = onnx.load(path)
    onnx.helper.set_model_props(model, {"encoding": text} if text else {})
    onnx.save(model, path)


def printed(cli, command, *arguments):
    name, *rest = command.split()
    outcome = cli(name, "even-ones", *rest, *arguments)
    return outcome.code, " ".join((outcome.out + outcome.err).split())


@pytest.mark.parametrize("encoding", ["goedel", "cantor", "dyadic"])
def test_the_right_encoding_is_tried_first_and_proved_once(encoding, as_file, monkeypatch):
    proved = []

    def counting(built, *arguments):
        proved.append(built.encoding.kind)
        return prove(built, *arguments)

    monkeypatch.setattr(encoding_trial, "prove", counting)
    monkeypatch.setattr(main_path, "prove", counting)
    network = build_network("bb5", encoding=encoding)
    result = verify("bb5", network=as_file(network, stated=False), steps=5)
    found = result.to_json()
    assert (result.verdict, result.network) == ("certified", network)
    assert proved == found["encodings_tried"] == [encoding] == [found["encoding_assumed"]]
    assert f"{encoding} is assumed, since the network is certified" in found["understood"]["assumptions"][-1]
    assert encode("bb5", "11", network="n.onnx") == encode("bb5", "11", encoding=encoding)


def test_a_faulty_network_is_refuted_under_the_nearest_encoding(as_file):
    file = as_file(nudged(build_network("bb4", encoding="dyadic"), "c_x", "bias", mpq(1, 64)), stated=False)
    result = verify("bb4", network=file, steps=0)
    assert (result.verdict, result.network.encoding.kind, result.advice) == ("refuted", "dyadic", None)
    assert sorted(result.to_json()["encodings_tried"]) == ["cantor", "dyadic", "goedel"]
    assert "is certified; dyadic is assumed, since the network comes nearest" in str(result)
    with pytest.raises(InputError, match="none of those tried"):
        encode("bb4", network=file)


def test_an_undecided_encoding_wins_over_the_refuted(as_file, monkeypatch):
    def giving_up(built, *arguments):
        return Proof("undecided", 1) if built.encoding.kind == "cantor" else Proof("refuted", 1)

    monkeypatch.setattr(encoding_trial, "prove", giving_up)
    result = verify("bb4", network=as_file(build_network("bb4", encoding="dyadic"), stated=False), steps=0)
    assert (result.verdict, result.network.encoding.kind) == ("undecided", "cantor")


def test_an_encoding_that_does_not_fit_is_dropped_unless_it_is_the_last(as_file):
    network = build_network("bb4", encoding="dyadic")
    unfit = Encoding("goedel", load("bb3").machine.sides)
    file = as_file(network, open_encodings=(unfit, network.encoding))
    assert verify("bb4", network=file, steps=0).to_json()["encodings_tried"] == ["dyadic"]
    with pytest.raises(InputError, match=r"n\.onnx.*alphabet"):
        verify("bb5", network=file)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_names_the_assumption_the_snapping_the_caveat_and_the_warning(command, cli, as_file):
    network = nudged(build_network("even-ones", encoding="dyadic"), "c_x", "bias")
    file = as_file(network, stated=False, caveats=("some signals may grow",), warnings=("U is not used",))
    code, text = printed(cli, command, "--network", file, "--snap", "1e-9")
    assert code == 0
    assert "dyadic is assumed" in text
    assert "snapped, which moved 1 weight by at most 1e-30" in text
    assert "ome signals may grow" in text
    assert text.count("warning: n.onnx: U is not used") == 1
    if command in ("verify", "test words.txt", "report", "audit"):
        assert "certified for the snapped network, with 1 warning" in text
    if "json" in command:
        assert f'"largest": "{TINY}"' in text
    assert printed(cli, command.replace("folder", "other"), "--network", file, "--strict") == (
        2,
        "error: n.onnx: --strict allows no warning: U is not used",
    )


def test_results_in_python_say_that_the_network_is_snapped(as_file):
    options = {"network": as_file(build_network("even-ones"), warnings=("U is not used",)), "snap": 0}
    result = verify("even-ones", **options)
    assert result.to_json()["understood"]["warnings"] == ["n.onnx: U is not used"]
    others = [exactnda.trace("even-ones", **options), exactnda.test_words("even-ones", ["1"], **options)]
    for one in (result, exactnda.report(result), exactnda.float_audit(result), *others):
        assert "snapped" in repr(one)
        assert "snapped" in one._repr_html_()
    assert "snapped" in exactnda.plot(result, "weights").caption

    def impatient(task, done, total):
        if task == "replay":
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        verify("even-ones", progress=impatient, **options)
    assert "snapped" in stopped.value.to_json()
    assert "snapped" in stopped.value.text(has_checkpoint=False)


def test_minskys_network_in_floats_is_refuted_through_rounding_and_certified_when_snapped(cli):
    export("minsky-7-4", "m.onnx")
    command = ("verify", "minsky-7-4", "--network", "m.onnx", "--steps", "5")
    for _ in ("with its metadata", "without"):
        refuted, snapped = cli(*command), cli(*command, "--snap", "1e-9")
        assert (refuted.code, snapped.code) == (1, 0)
        assert "due to rounding" in refuted.out and "add --snap 1e-9" in refuted.out
        assert snapped.out.endswith("certified for the snapped network\n")
        with_encoding_stated_as("m.onnx", None)


def test_a_certificate_holds_the_snapped_network():
    exact = build_network("bb5")
    result = verify("bb5", network=stored(exact), snap=1e-9, steps=5)
    assert network_from_json(certificate_to_json(result)["network"]) == exact
    assert check(result)[0] == 0
    moves = [abs(mpq(float(weight)) - weight) for _, _, weight in exact.weights()]
    assert result.to_json()["snapped"] == {"weights": sum(map(bool, moves)), "largest": str(max(moves))}


@pytest.mark.guard
def test_a_weight_that_is_off_by_more_than_the_tolerance_is_still_refuted():
    faulty = nudged(stored(build_network("minsky-7-4")), "c_x", "bias", mpq(2, 10**9))
    result = verify("minsky-7-4", network=faulty, snap="1e-9", steps=0)
    assert (result.verdict, result.advice) == ("refuted", None)


@pytest.mark.parametrize("snap", ["1e-9", "1/1000000000", 1e-9, Fraction(1, 10**9)])
def test_the_command_of_a_report_snaps_too(snap, cli):
    write_network(stored(build_network("bb5")), "n.json")
    command = exactnda.report("bb5", network="n.json", snap=snap, steps=3).to_json()["command"]
    assert cli(*shlex.split(command)[1:]).code == 0


@pytest.mark.parametrize("snap", ["-1e-9", "nan", "inf", "much", "", "1/0", "1e-99999", float("nan"), -0.5, True, [1]])
def test_a_bad_tolerance_is_refused(snap):
    with pytest.raises(InputError, match=r"^--snap: .{10,80}$"):
        verify("bb2", network="unread.json", snap=snap)


def test_snapping_needs_a_network(cli):
    assert cli("verify", "bb2", "--snap", "1e-9")[::2] == (
        2,
        "error: --snap needs the --network whose weights it is to move\n",
    )


@pytest.mark.parametrize(
    ("machine", "encoding", "store"),
    [
        ("minsky-7-4", "goedel", float32),
        ("rogozhin-2-18", "goedel", float32),
        ("bb5", "cantor", float),
        ("bb5", "goedel", lambda weight: round(weight * 10**6) / mpq(10**6)),
        ("anbn", "goedel", lambda weight: float(f"{float(weight):.4f}")),
    ],
)
def test_the_advised_tolerance_works(machine, encoding, store):
    network = stored(build_network(machine, encoding=encoding), store)
    advice = verify(machine, network=network, steps=0).to_json()["advice"]
    assert advice["snapped_verdict"] == "certified"
    assert verify(machine, network=network, snap=advice["snap"], steps=0).verdict == "certified"


def test_a_rounded_threshold_gets_advice_although_the_difference_is_large():
    result = verify("bb5", network=nudged(build_network("bb5"), "b_y[1]", "bias", -TINY), steps=0)
    example = result.counterexample
    assert max(abs(a - b) for a, b in zip(example.actual, example.expected, strict=True)) > mpq(1, 100)
    assert result.advice == ("1e-9", "certified")
    assert "--snap" not in exactnda.report(result).render("latex")
    assert "due to rounding" in " ".join(str(exactnda.float_audit(result)).split())


@pytest.mark.parametrize("amount", ["1/3", "1/1000", "1/10000", "1/1000000"])
@pytest.mark.parametrize("target", ["c_x", "b_y[1]"])
def test_a_real_fault_gets_no_advice_even_if_snapping_would_mend_it(target, amount):
    result = verify("bb5", network=nudged(build_network("bb5"), target, "bias", mpq(amount)), steps=0)
    assert result.verdict == "refuted"
    assert "advice" not in result.to_json()


def test_rounding_beside_a_real_fault_is_not_said_to_be_all():
    rounded = stored(build_network("bb5"))
    faulty = nudged(rounded, len(rounded.units) - 1, "bias", mpq(1, 10**4))
    assert verify("bb5", network=faulty, steps=0).advice == ("1e-9", "refuted")


def test_a_tiny_difference_that_no_snapping_mends_is_still_pointed_out():
    exact = build_network("bb5")
    target, source = exact.state[0], exact.inputs[exact.state[0]][0][0]
    # The error is a product of two simple weights, so no tolerance that is tried moves either.
    chain = [(exact.units[0]._replace(name=f"small {n}", activation="linear")) for n in range(4)]
    first = len(exact.units)
    longer = replace(
        exact,
        units=(*exact.units, *chain),
        inputs=(*exact.inputs, *({n: mpq(1, 500)} for n in (source, first, first + 1, first + 2))),
        schedule=(*exact.schedule[:-1], *((first + n,) for n in range(4)), exact.schedule[-1]),
    )
    result = verify("bb5", network=longer.with_weight(target, first + 3, 1), steps=0)
    assert result.advice.verdict is None
    assert "rounding error" in result.advice.text and "--snap" in result.advice.text


@pytest.mark.parametrize(
    ("name", "machine", "as_given", "is_rounding", "snapped"),
    [
        ("bb4", "bb4", "refuted", True, "certified"),
        ("bb2-3", "bb2-3", "refuted", True, "certified"),
        ("pda", "pda", "refuted", False, "refuted"),
        ("pda-mended", "pda", "certified", False, "certified"),
    ],
)
def test_the_networks_that_the_papers_authors_build(name, machine, as_given, is_rounding, snapped, corpus):
    authors = corpus / "networks" / "authors"
    source, options = authors / f"{machine}.toml", {"network": authors / f"{name}.json", "steps": 20}
    result = verify(source, **options)
    assert (result.verdict, result.advice) == (as_given, ("1e-9", "certified") if is_rounding else None)
    assert verify(source, snap="1e-9", **options).verdict == snapped


@pytest.mark.parametrize(
    ("precisions", "float64", "said", "unsaid"),
    [
        (("float32",), 18, "4 symbols in float32", "float64"),
        (("float64",), 18, "18 symbols in float64", "float32"),
        (("float32", "float64"), None, "4 symbols in float32", "float64"),
    ],
)
def test_only_the_capacity_of_the_files_narrowest_format_is_given(precisions, float64, said, unsaid, as_file, cli):
    file = as_file(build_network("bb4", encoding="dyadic"), precisions=precisions)
    for command in ("verify", "audit"):
        printed = json.loads(cli(command, "bb4", "--network", file, "--json").out)
        assert (printed["capacity"], printed["precision"]) == ({"float32": 4, "float64": float64}, precisions[0])
        text = " ".join(cli(command, "bb4", "--network", file).out.split())
        sentence = text[text.index("A step is proved") :].partition(".")[0]
        assert said in sentence and unsaid not in sentence
    assert "not of the graph itself" in text and "only the capacity is proved of them" in text


def test_a_file_in_float32_gets_no_capacity_from_float64(as_file):
    network = nudged(build_network("bb4", encoding="dyadic"), "c_x", "bias", mpq(1, 2**30))
    capacity = verify("bb4", network=as_file(network, precisions=("float32",)), steps=0).capacity
    assert capacity.float32 is None and capacity.float64 is not None
    assert capacity.sentence("float32").startswith("No length is proved exact in float32, the narrowest")


class TestReadNetwork:
    @pytest.fixture
    def encoding(self):
        export("bb4", "n.onnx", encoding="dyadic")
        return Encoding("dyadic", load("bb4").machine.sides)

    def test_the_arguments_state_what_the_file_does_not(self, encoding):
        assert read_network("n.onnx", encoding="dyadic").encoding == encoding
        with_encoding_stated_as("n.onnx", "dyadic")
        assert read_network("n.onnx", machine="bb4").encoding == encoding
        with pytest.raises(InputError, match="pass machine="):
            read_network("n.onnx")
        with_encoding_stated_as("n.onnx", None)
        assert read_network("n.onnx", encoding=encoding).encoding == encoding
        assert read_network("n.onnx", encoding="dyadic", machine="bb4").encoding == encoding
        with pytest.raises(InputError, match="pass machine="):
            read_network("n.onnx", encoding="dyadic")

    @pytest.mark.parametrize("machine", [None, "bb4"])
    def test_it_never_guesses(self, machine, encoding):
        with_encoding_stated_as("n.onnx", None)
        with pytest.raises(InputError, match=r"n\.onnx: the file names no encoding; pass its name as encoding="):
            read_network("n.onnx", machine=machine)

    def test_an_argument_may_not_contradict_the_file(self, encoding):
        for arguments, message in [
            ({"encoding": "cantor"}, "states the dyadic encoding, not cantor"),
            ({"encoding": Encoding("dyadic", load("bb5").machine.sides)}, "otherwise than encoding="),
            ({"machine": "bb5"}, "is not the machine's"),
            ({"encoding": "binary"}, "unknown encoding"),
        ]:
            with pytest.raises(InputError, match=message):
                read_network("n.onnx", **arguments)

    def test_it_snaps(self):
        write_network(stored(build_network("bb5")), "n.json")
        assert read_network("n.json") != read_network("n.json", snap="1e-9") == build_network("bb5")
