"""Help in groups, with an example for each command."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand, TyperGroup

from exactnda.support.options import FLAGS, GROUPS, LimitOptions, NetworkOptions, ReplayOptions

COMMAND_GROUPS = {
    "Prove and run": ("verify", "trace", "test", "compare", "batch"),
    "Check a claim": ("check", "suite", "audit"),
    "For a paper": ("report", "plot", "gait", "erp"),
    "Machines and networks": ("list", "convert", "export"),
}

OWN, OUTPUT = "Options", "Output"
HEADINGS = {
    **{FLAGS[name].name: group.heading for group in GROUPS for name in group.names()},
    **dict.fromkeys(("--format", "--precision", "--json", "--output", "--certificate", "--certificates"), OUTPUT),
    **dict.fromkeys(("--skip", "--words", "--compare-tapes"), ReplayOptions.heading),
    **dict.fromkeys(("--activation", "--accepting-class"), NetworkOptions.heading),
}
"""The heading that each flag stands under, if it is not `OWN`."""
FIRST_HEADINGS = ("Arguments", OWN, ReplayOptions.heading, NetworkOptions.heading, OUTPUT)

EXAMPLES = {
    "verify": ("verify even-ones --input 1001", "verify 1RB1LB_1LA1RZ --certificate proof.json"),
    "trace": ("trace anbn --input aabb", "trace bb4 --format html -o run.html"),
    "test": ("test even-ones words.txt",),
    "compare": ("compare even-ones answers -o marks.csv",),
    "batch": ("batch machines.txt -o results.jsonl",),
    "check": ("check proof.json",),
    "suite": ("suite --quick",),
    "audit": ("audit even-ones --encoding dyadic",),
    "report": ("report bb4 minsky-7-4 --format latex -o table.tex",),
    "plot": ("plot bb4 --kind tape -o tape.pdf",),
    "gait": ("gait --json",),
    "erp": ("erp --trials 10",),
    "list": ("list",),
    "convert": ("convert even-ones --format dot -o even.dot",),
    "export": ("export bb4 --encoding dyadic -o bb4.json",),
}


def _write_examples(formatter: Any, examples: tuple[str, ...]) -> None:
    with formatter.section("Example" + "s" * (len(examples) > 1)):
        for example in examples:
            formatter.write(f"  exactnda {example}\n")


def _heading_of(flag: str) -> str:
    return LimitOptions.heading if flag.startswith("--max-") else HEADINGS.get(flag, OWN)


class GroupedOptions(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, args)
        # Typer 0.16 marks a missing value as None, which Click takes for a value from 8.3 on.
        for parameter in self.get_params(ctx):
            if parameter.required and ctx.params.get(parameter.name) is None:
                ctx.fail(f"Missing {parameter.param_type_name} '{parameter.metavar or parameter.name}'.")
        return rest

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_examples(formatter, EXAMPLES[str(self.name)])
        groups: dict[str, list[tuple[str, str]]] = {title: [] for title in (*FIRST_HEADINGS, *HEADINGS.values())}
        groups[LimitOptions.heading] = groups.pop(LimitOptions.heading)
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                is_argument = parameter.param_type_name == "argument"
                groups["Arguments" if is_argument else _heading_of(parameter.opts[0])].append(record)
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


class GroupedCommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in COMMAND_GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(200)) for name in names])
        _write_examples(formatter, (EXAMPLES["verify"][0], "verify -h"))
