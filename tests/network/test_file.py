import json

import pytest
from gmpy2 import mpq

from exactnda import InputError, build_network, read_network, verify, write_network
from exactnda.network import network_from_json, network_to_json
from tests.helpers import SAMPLES, nudged


@pytest.mark.parametrize("name", ["bb2", "garden-path"])
def test_a_network_reads_back(name, tmp_path):
    network = nudged(build_network(name), 5, 0, mpq(1, 10**5000))
    write_network(network, tmp_path / "network.json")
    assert read_network(tmp_path / "network.json") == network


def test_version_1_still_opens():
    assert verify("1RB1LB_1LA1RZ", network=SAMPLES / "v1" / "network.json").verdict == "certified"


def test_decimals_are_read_as_written(tmp_path):
    data = network_to_json(build_network("bb2"))
    data["weights"][0][2], data["weights"][1][2] = "0.1", "NUMBER"
    (tmp_path / "n.json").write_text(json.dumps(data).replace('"NUMBER"', "0.3333333333333333333333"))
    first, second, *_ = read_network(tmp_path / "n.json").weights()
    assert (first[2], second[2]) == (mpq(1, 10), mpq(10**22 // 3, 10**22))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(version=3), "version: unknown version 3"),
        (lambda d: d.update(format="other"), "format: expected"),
        (lambda d: d.pop("state"), "state: missing"),
        (lambda d: d.update(weigths=[]), 'unknown key "weigths"; did you mean "weights"'),
        (lambda d: d.update(schedule=[]), "schedule is empty"),
        (lambda d: d.update(state=[1, 1]), "state: this encoding needs 2 different"),
        (lambda d: d.update(state=[0, 1]), "always one"),
        (lambda d: d["schedule"][0].append(3), r"schedule\[0\]: unit 3 is updated twice"),
        (lambda d: d["schedule"].reverse(), "earlier group"),
        (lambda d: d["weights"].append([3, -1, "1"]), r"weights\[166\]\[1\]: the index -1"),
        (lambda d: d["weights"].append([99, 1, "1"]), "the index 99"),
        (lambda d: d["weights"].append([3, True, "1"]), "whole number"),
        (lambda d: d["weights"].append(d["weights"][0]), "given twice"),
        (lambda d: d["weights"].append([3, 2, "1/0"]), "zero denominator"),
        (lambda d: d["weights"].append([3, 2, ["1"]]), "expected a number"),
        (lambda d: d["weights"].append([3, 2, "1" * 200_000]), "--max-digits"),
        (lambda d: d["weights"].append([3, 2]), "to, from, value"),
        (lambda d: d["units"][4].update(activation="tanh"), r"units\[4\].activation"),
        (lambda d: d["encoding"]["sides"][1]["tail"].append("0"), r"sides\[1\]: \"0\" is repeated"),
    ],
)
def test_malformed_networks(change, message):
    data = network_to_json(build_network("bb2"))
    change(data)
    with pytest.raises(InputError, match=message):
        network_from_json(data)


def test_a_network_for_another_machine_is_bad_input():
    with pytest.raises(InputError, match="is not the machine's"):
        verify("bb3", network=build_network("bb2"))
