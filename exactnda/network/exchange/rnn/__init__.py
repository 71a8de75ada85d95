"""A plain recurrent network, h ← relu(W·h + b), as an npz file.

Way in: `write_rnn`, `read_rnn`, and `rnn_size` to count without building. `layout` spreads one step over ticks,
`unrolling` turns ticks back into one step, and `archive` opens a file that is not trusted.
"""

from exactnda.network.exchange.rnn.layout import rnn_size
from exactnda.network.exchange.rnn.reading import read_rnn
from exactnda.network.exchange.rnn.writing import write_rnn

__all__ = ["read_rnn", "rnn_size", "write_rnn"]
