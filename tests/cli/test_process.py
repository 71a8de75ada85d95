"""No fault around a command looks like a verdict, and its output does not depend on the surroundings."""

import os
import platform
import subprocess
import sys
import tomllib

import pytest
import typer

import exactnda
from tests.helpers import COMMAND, ROOT


def spawn(*command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **variables):
    return subprocess.run(list(map(str, command)), cwd=ROOT, env=os.environ | variables, stdout=stdout, stderr=stderr)


@pytest.mark.parametrize("where", ["exactnda.verification.verify.prove", "exactnda.cli.options.get_type_hints"])
@pytest.mark.parametrize(
    ("error", "code"),
    [
        (EOFError(), 70),
        (typer.Abort(), 70),
        (typer.Exit(1), 70),
        (MemoryError(), 70),
        (SystemExit(1), 70),
        (SystemExit("giving up"), 70),
        (GeneratorExit(), 70),
        (OSError(28, "No space left on device"), 2),
        (BrokenPipeError(32, "Broken pipe"), 141),
    ],
)
def test_no_exception_exits_1(cli, monkeypatch, where, error, code):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(where, fail)
    assert cli("verify", "bb2").code == code


@pytest.mark.parametrize(
    "command", ["verify", "test", "check", "trace", "report", "plot", "audit", "export", "convert", "batch"]
)
def test_a_missing_argument_is_a_usage_error(cli, command):
    done = cli(command)
    assert (done.code, "Missing argument" in done.err) == (2, True)


def test_a_library_that_exits_0_certifies_nothing(cli, monkeypatch):
    monkeypatch.setattr("exactnda.verification.verify.prove", lambda *_, **__: sys.exit(0))
    assert cli("verify", "bb2").code == 70


def test_help_into_a_closed_pipe_and_an_error_that_cannot_be_printed():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        assert spawn(*COMMAND, "--help", stdout=closed).returncode == 141
        assert spawn(*COMMAND, "verify", "no-such-machine", stderr=closed).returncode == 2


AT_IMPORT = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            {action}
sys.meta_path.insert(0, Finder())
sys.argv[1:] = ["verify", "bb2", "--engine", "window"]
runpy.run_module("exactnda", run_name="__main__")
"""


@pytest.mark.parametrize("module", ["typer", "gmpy2", "numba"])
def test_ctrl_c_and_a_broken_library_during_an_import(module):
    done = spawn(sys.executable, "-c", AT_IMPORT.format(module=module, action="signal.raise_signal(signal.SIGINT)"))
    assert (done.returncode, b"Traceback" in done.stderr) == (130, False)
    assert spawn(sys.executable, "-c", AT_IMPORT.format(module=module, action="raise ImportError")).returncode == 70


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the hook needs glibc")
def test_a_c_library_that_exits_1():
    script = AT_IMPORT.format(module="numba", action="__import__('ctypes').CDLL(None).exit(1)")
    done = spawn(sys.executable, "-c", script)
    assert (done.returncode, b"not a verdict" in done.stderr) == (70, True)


def test_every_public_name_loads_on_first_use():
    assert all(getattr(exactnda, name).__name__ in (name, "Literal") for name in exactnda.__all__ if name[0] != "_")
    former = "from exactnda.words import Side; import exactnda.machines as m; assert Side is m.Side"
    assert spawn(sys.executable, "-c", former).returncode == 0
    assert not hasattr(exactnda, "no_such_name")
    assert spawn(sys.executable, "-c", "import exactnda; exactnda.network.step").returncode == 0


@pytest.mark.parametrize("charset", ["cp1251", "ascii", "utf-16"])
def test_redirected_output_is_utf8(tmp_path, charset):
    (tmp_path / "m.txt").write_text("0 ж □ r halt\n0 _ ж r 0\n", encoding="utf-8")
    done = spawn(*COMMAND, "convert", tmp_path / "m.txt", PYTHONIOENCODING=charset)
    assert {"ж", "□"} <= set(str(tomllib.loads(done.stdout.decode("utf-8"))))


def test_a_missing_matplotlib_backend_does_not_matter(tmp_path):
    done = spawn(*COMMAND, "plot", "bb2", "--output", tmp_path / "a.svg", MPLBACKEND="no-such-backend")
    assert (done.returncode, "<svg" in (tmp_path / "a.svg").read_text()) == (0, True)


@pytest.mark.parametrize(
    ("command", "name", "more", "warned"),
    [
        ("export", "a.weights", (), True),
        ("export", "a.weights", ("--format", "csv"), False),
        ("export", "a.CSV", (), False),
        ("export", "a", (), False),
        ("convert", "a.docx", (), True),
        ("convert", "a.md", (), False),
        ("report", "a.docx", (), True),
        ("report", "a.txt", (), False),
        ("audit", "a.docx", (), True),
    ],
)
def test_an_extension_that_names_no_format(cli, tmp_path, command, name, more, warned):
    done = cli(command, "bb2", "--output", tmp_path / name, *more)
    assert (done.code, "names no format" in done.err, (tmp_path / name).exists()) == (0, warned, True)
