"""The exit codes, which are the same for every command."""

EXIT_CODES = {"certified": 0, "refuted": 1, "undecided": 3}
BAD_INPUT = 2
INTERNAL_ERROR = 70
INTERRUPTED = 130
PIPE_CLOSED = 141
