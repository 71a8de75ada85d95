"""The text formats of three web simulators of Turing machines."""
