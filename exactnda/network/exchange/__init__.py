"""Networks in the formats of other programs.

Ways in: `reading.read_network` opens any network file. `onnx` and `rnn` write and read their formats, and `weights`
writes an exact edge list and NumPy arrays.
"""
