"""Run the examples of the README and of docs/, page by page, in an empty folder.

A fence marked `file=NAME` is saved under that name. In a `console` fence each `$` line is run, must exit 0
unless it ends in `# exit N`, and must print what is shown below it, spacing apart. `...` stands for any text within a
line, and a line of only `...` for any lines, so no transcript is shortened without a mark. A `python`
fence is run as a script, and a `pycon` fence as a doctest. A `sh` fence is not run. A command that ends in
`# needs PROGRAM` is skipped without that program, and a page that imports torch without PyTorch.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import warnings

import pytest

from tests.helpers import ROOT

PAGES = [ROOT / "README.md", ROOT / "proofs" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def each_page(test):
    return pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)(test)


def run_console(body, environment):
    for entry in re.split(r"(?m)^\$ ", body)[1:]:
        command, *shown = entry.splitlines()
        if (needed := re.search(r"# needs (\w+)$", command)) and not shutil.which(needed[1]):
            warnings.warn(f"skipped, since {needed[1]} is not installed: {command}", stacklevel=1)
            continue
        status = int(match[1]) if (match := re.search(r"# exit (\d+)$", command)) else 0
        done = subprocess.run(
            command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=environment
        )
        assert done.returncode == status, f"{command}\n{done.stdout}"
        assert is_transcript(shown, done.stdout), f"{command}\nprints something else:\n{done.stdout}"


def is_transcript(shown, printed):
    def lines(texts):
        return [" ".join(line.split()) for line in texts if line.strip()]

    def pattern(line):
        return "(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"

    whole = "".join(f"{line}\n" for line in lines(printed.splitlines()))
    return re.fullmatch("".join(map(pattern, lines(shown))), whole) is not None


def test_a_shortened_transcript_needs_its_mark():
    assert is_transcript(["a", "...", "d ..."], "a\nb\nc\nd  e\n")
    assert not is_transcript(["a", "d e"], "a\nb\nc\nd  e\n")
    assert not is_transcript([], "a\n")


def needs_torch(page):
    return "import torch" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.stem, marks=[pytest.mark.thorough] if needs_torch(page) else []) for page in PAGES],
)
def test_examples(page, tmp_path, monkeypatch):
    if needs_torch(page):
        pytest.importorskip("torch", reason="PyTorch is not installed; `tools/setup torch` adds it")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tools").mkdir()
    for shim in (tmp_path / "tools" / "run", tmp_path / "tools" / "exactnda"):
        shim.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m exactnda "$@"\n')
        shim.chmod(0o755)
    (tmp_path / "exactnda").symlink_to(ROOT / "exactnda")
    path = os.pathsep.join([str(tmp_path / "tools"), os.path.dirname(sys.executable), os.environ["PATH"]])
    names = {}
    for language, name, body in FENCE.findall(page.read_text(encoding="utf-8")):
        if name:
            (tmp_path / name).write_text(body, encoding="utf-8")
        elif language == "console":
            run_console(body, {**os.environ, "PATH": path, "COLUMNS": "100"})
        elif language == "python":
            exec(body, names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs


@each_page
def test_links_lead_somewhere(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\(([^)#:\s]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@each_page
def test_the_source_files_that_a_page_names_exist(page):
    sources = [
        path.as_posix() for folder in ("exactnda", "tests", "tools", "proofs") for path in (ROOT / folder).rglob("*.py")
    ]
    text = page.read_text(encoding="utf-8")
    named = set(re.findall(r"`([\w/]+\.py)`", text)) - {name for _, name, _ in FENCE.findall(text)}
    assert [name for name in named if not any(source.endswith(f"/{name}") for source in sources)] == []
