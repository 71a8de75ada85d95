# SHIM
from exactnda.machines.base import Machine


class Rulebook:
    def __init__(self, machine: Machine) -> None:
        self.lines, self.fired = machine.rule_lines, machine.fired
