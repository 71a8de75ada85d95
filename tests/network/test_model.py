from gmpy2 import mpq

from exactnda import build_network
from exactnda.machines.words import Side, Stream
from exactnda.network.counterexample import Counterexample
from exactnda.network.encoding import Encoding


def test_reprs_do_not_grow_with_their_objects():
    assert repr(build_network("minsky-7-4")).startswith("<Network: 259 units, ")
    symbols = tuple(map(str, range(5000)))
    assert repr(Encoding("cantor", (Side((symbols,), ("_", "a")), Side((), symbols)))) == (
        "<Encoding: cantor, sides of 5000×2, 5000 symbols>"
    )
    assert len(repr(Counterexample((Stream(symbols),), (mpq(1, 3**5000),), (mpq(0),)))) < 120
