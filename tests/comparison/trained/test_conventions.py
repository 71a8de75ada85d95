import itertools

import numpy as np
import pytest

from exactnda.support.errors import InputError
from tests.comparison.trained.saved import EVEN_ONES, arrays_for, automaton, network_accepts, random_arrays, settle

ONLY_ONES = automaton("01", {0}, [[1, 0], [1, 1]])
ENDS_IN_ONE = automaton("01", {1}, [[0, 1], [0, 1]])
FLIP_FLOP = automaton("nrs", {1}, [[0, 0, 1], [1, 0, 1]])


def only(word, symbols):
    """The automaton that accepts just this word."""
    sink = len(word) + 1
    moves = [[state + 1 if symbol == letter else sink for symbol in symbols] for state, letter in enumerate(word)]
    return automaton(symbols, {len(word)}, moves + [[sink] * len(symbols)] * 2)


def assert_agrees(acceptor, network):
    random = np.random.default_rng(1)
    for length in list(range(1, 9)) * 8:
        word = random.integers(len(acceptor.symbols), size=length)
        assert network_accepts(network, word) == acceptor.accepts(word)


def order_of(network):
    return network.inputs.argmax(axis=1).tolist()


def test_each_choice_without_a_flag_is_an_assumption():
    arrays = arrays_for(EVEN_ONES)
    network, assumptions, _, _ = settle(EVEN_ONES, arrays)
    assert network.cell == "tanh" and order_of(network) == [0, 1] and network.accepting_class == 1
    assert assumptions == (
        "The one-hot inputs stand for the symbols 0 1, in sorted order (--symbols).",
        "The activation is tanh (--activation).",
        "Class 1 accepts: a word is accepted where the output is above 0 (--accepting-class).",
    )
    assert settle(EVEN_ONES, arrays, "0 1", "tanh", 1).assumptions == ()


@pytest.mark.parametrize("cell", ["tanh", "relu"])
@pytest.mark.parametrize("order", list(itertools.permutations("nrs")), ids="".join)
def test_the_order_and_the_activation_are_found(cell, order):
    network, assumptions, _, _ = settle(FLIP_FLOP, arrays_for(FLIP_FLOP, order, cell))
    assert network.cell == cell and order_of(network) == [order.index(symbol) for symbol in "nrs"]
    assert f"symbols {' '.join(order)}," in assumptions[0]


def test_a_sparse_language_settles_the_order_though_both_agree_on_most_words():
    assert order_of(settle(ONLY_ONES, arrays_for(ONLY_ONES, "10")).network) == [1, 0]


def test_a_few_errors_do_not_hide_the_order():
    up_to_six_ones = automaton("01", range(7), [[7, min(state + 1, 7)] for state in range(8)])
    assert order_of(settle(ONLY_ONES, arrays_for(up_to_six_ones, "10")).network) == [1, 0]
    assert order_of(settle(ONLY_ONES, arrays_for(up_to_six_ones, "01")).network) == [0, 1]


def test_an_order_that_is_only_a_little_better_is_not_taken():
    assert order_of(settle(ONLY_ONES, arrays_for(only("0", "01"))).network) == [0, 1]


def test_a_symmetric_automaton_keeps_the_sorted_order():
    both_even = automaton("01", {0}, [[1, 2], [0, 3], [3, 0], [2, 1]])
    assert order_of(settle(both_even, arrays_for(both_even, "10")).network) == [0, 1]


def test_states_that_only_long_words_reach_settle_the_order():
    password = only("abcabbcacbca", "abc")
    assert order_of(settle(password, arrays_for(password, "cab")).network) == [1, 2, 0]


def test_a_single_symbol_has_no_order():
    even = automaton("a", {0}, [[1], [0]])
    network, assumptions, _, _ = settle(even, arrays_for(even))
    assert_agrees(even, network)
    assert not any("--symbols" in assumption for assumption in assumptions)


@pytest.mark.parametrize(("count", "shuffled"), [(7, True), (12, True), (12, False), (26, True), (100, False)])
def test_the_order_of_many_symbols_is_found(count, shuffled):
    random = np.random.default_rng(count)
    order = [str(number) for number in (random.permutation(count) if shuffled else range(count))]
    states = 2 if count == 100 else 4
    acceptor = automaton(sorted(order), {1}, random.integers(states, size=(states, count)).tolist())
    assert_agrees(acceptor, settle(acceptor, arrays_for(acceptor, order), activation="tanh").network)


def test_swaps_that_remove_only_most_errors_settle_nothing():
    moves = np.random.default_rng(0).integers(4, size=(4, 12)).tolist()
    acceptor = automaton("abcdefghijkl", {1}, moves)
    moves[3][0] = (moves[3][0] + 1) % 4
    with pytest.raises(InputError, match="state --symbols"):
        settle(acceptor, arrays_for(automaton(acceptor.symbols, {1}, moves), "kcahlbjdgfie"), activation="tanh")


@pytest.mark.parametrize(
    ("acceptor", "cell"),
    [(ONLY_ONES, "tanh"), *itertools.product([EVEN_ONES, ENDS_IN_ONE, FLIP_FLOP], ["tanh", "relu"])],
)
def test_a_network_of_the_complement_is_not_made_to_agree(acceptor, cell):
    arrays = arrays_for(acceptor, cell=cell, complement=True)
    for stated in (None, 1):
        with pytest.raises(InputError, match=r"--symbols and --activation.*--accepting-class 0"):
            settle(acceptor, arrays, accepting_class=stated)
    network = settle(acceptor, arrays, acceptor.symbols, cell).network
    assert network_accepts(network, [1]) != acceptor.accepts([1])
    assert_agrees(acceptor, settle(acceptor, arrays, accepting_class=0).network)


def test_an_order_that_looks_like_the_complement_must_be_stated():
    arrays = arrays_for(ENDS_IN_ONE, "10")
    with pytest.raises(InputError, match=r"in the order 1 0, but .* complement"):
        settle(ENDS_IN_ONE, arrays)
    assert_agrees(ENDS_IN_ONE, settle(ENDS_IN_ONE, arrays, "10").network)


def test_an_untrained_network_is_judged_only_with_the_flags_that_apply():
    with pytest.raises(InputError, match=r"nine short words in ten.*state --symbols\. Class 1"):
        settle(EVEN_ONES, random_arrays("gru"))
    with pytest.raises(InputError, match=r"state --activation\."):
        settle(EVEN_ONES, random_arrays("tanh"), symbols="01")
    assert settle(EVEN_ONES, random_arrays("gru"), symbols="01").network.cell == "gru"


def test_flags_are_obeyed_even_where_the_network_then_fails():
    network = settle(EVEN_ONES, arrays_for(EVEN_ONES), "1 0", "relu", 0).network
    assert (order_of(network), network.cell, network.accepting_class) == ([1, 0], "relu", 0)


@pytest.mark.parametrize(
    ("alphabet", "given", "rows"),
    [
        ("ab", "b a", [1, 0]),
        ("ab", "b, a", [1, 0]),
        ("ab", "ba", [1, 0]),
        ("ab", ["b", "a"], [1, 0]),
        ("ab", "<pad> b <unk> a", [3, 1]),
        ("ab", "<pad>ba", [2, 1]),
        (",a", "a ,", [1, 0]),
        (" a", "a ", [1, 0]),
        ("<>", "<>", [0, 1]),
        (["<s>", "go on"], "go on,<pad>,<s>", [2, 0]),
        (["1", "11"], "11 1", [1, 0]),
    ],
)
def test_the_ways_to_write_the_symbols(alphabet, given, rows):
    arrays = random_arrays() | {"rnn.weight_ih_l0": np.ones((9, max(rows) + 1))}
    assert order_of(settle(automaton(alphabet, {0}, [[0, 0]]), arrays, given).network) == rows


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"symbols": "0 2"}, 'names "2", which is no symbol'),
        ({"symbols": "0 1 1"}, 'names "1" twice'),
        ({"symbols": "0 <pad>"}, "leaves out 1"),
        ({"symbols": ""}, "leaves out 0, 1"),
        ({"symbols": "<pad> 0 1"}, "rnn.weight_ih_l0: the input width is 2, but --symbols names 3"),
        ({"activation": "relu"}, "this GRU always uses tanh"),
        ({"activation": "gelu"}, "unknown activation"),
        ({"accepting_class": 2}, "must be 0 or 1"),
    ],
)
def test_flags_that_do_not_fit_are_refused(flags, message):
    with pytest.raises(InputError, match=message):
        settle(EVEN_ONES, random_arrays("gru"), **flags)


def test_tanh_is_harmless_for_a_gated_cell():
    assert settle(EVEN_ONES, random_arrays("lstm"), "01", "tanh").network.cell == "lstm"


def test_inputs_that_do_not_fit_the_alphabet_are_refused():
    with pytest.raises(InputError, match=r"emb\.weight: the embedding has 2 rows, but the automaton's alphabet has 3"):
        settle(FLIP_FLOP, random_arrays(embedding=4))
    with pytest.raises(InputError, match=r"the input width is 3, but .* has 2; .*<pad>"):
        settle(EVEN_ONES, arrays_for(FLIP_FLOP))


def with_two_alike(embedding, readout):
    """A network for even-ones whose embedding and readout have one shape, and no bias."""
    arrays = arrays_for(EVEN_ONES)
    weights, bias = arrays.pop("fc.weight")[0], arrays.pop("fc.bias")[0]
    weights[-1] += bias
    arrays["rnn.weight_ih_l0"] = arrays["rnn.weight_ih_l0"] @ np.eye(2, len(weights))
    return arrays | {f"{embedding}.weight": np.eye(2, len(weights)), f"{readout}.weight": np.array([-weights, weights])}


@pytest.mark.parametrize(
    ("embedding", "readout", "evidence"), [("a", "b", "short words"), ("b", "a", "short words"), ("embed", "a", "name")]
)
def test_an_embedding_and_a_readout_of_one_shape_are_told_by_evidence(embedding, readout, evidence):
    network, assumptions, _, _ = settle(EVEN_ONES, with_two_alike(embedding, readout))
    assert_agrees(EVEN_ONES, network)
    assert assumptions[0].startswith(f"{readout}.weight is the readout") and evidence in assumptions[0]


def test_without_evidence_they_are_refused():
    with pytest.raises(InputError, match="either could be the embedding"):
        settle(ENDS_IN_ONE, with_two_alike("a", "b"), "01", "tanh", 1)


def test_a_square_embedding_without_a_telling_name_is_an_assumption():
    arrays = arrays_for(EVEN_ONES) | {"first.weight": np.eye(2)}
    assert "not a Linear without bias" in settle(EVEN_ONES, arrays).assumptions[0]
