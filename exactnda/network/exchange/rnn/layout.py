# SHIM
from exactnda.network.exchange.rnn.ticks import RNNSize as Size
from exactnda.network.exchange.rnn.ticks import rnn_size

__all__ = ["Size", "rnn_size"]
