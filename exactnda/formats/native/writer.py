# SHIM
from typing import Any

from exactnda.formats.native import machine_to_tree, write_json, write_toml
from exactnda.machines import Machine

__all__ = ["machine_to_tree", "write_json", "write_toml", "written_to_tree"]


def written_to_tree(machine: Machine) -> dict[str, Any]:
    return machine_to_tree(machine.written_form())
