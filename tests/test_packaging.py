"""The package as users install it, away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.helpers import ROOT


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.thorough
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_passes_the_suite_with_no_folder_to_write_to(origin, tmp_path):
    source, site, pip = tmp_path / "source", tmp_path / "site", [sys.executable, "-m", "pip", "--quiet"]
    shutil.copytree(ROOT / "exactnda", source / "exactnda", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "proofs", source / "proofs")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    if origin == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
            run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=source)
        requirement = f"git+{source.as_uri()}"
    run(*pip, "install", "--no-deps", "--no-compile", "--target", site, requirement)
    # A file in place of each cache folder stops even root from writing there.
    for folder in [site / "exactnda", *(path for path in (site / "exactnda").rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    nowhere = str(site / "exactnda" / "__pycache__")
    environment = {
        "PATH": os.environ["PATH"],
        "PYTHONPATH": os.pathsep.join([str(site), sysconfig.get_path("purelib")]),
        "HOME": nowhere,
        "XDG_CACHE_HOME": nowhere,
    }
    # Without the site module, the checkout's own installation is out of sight.
    table = run(sys.executable, "-S", site / "bin" / "exactnda", "suite", "--quick", cwd=tmp_path, env=environment)
    assert "window" in table
    assert "MISS" not in table
    export = ["export", "bb2", "--format", "coq", "--output", "claim"]
    run(sys.executable, "-S", site / "bin" / "exactnda", *export, cwd=tmp_path, env=environment)
    assert (tmp_path / "claim" / "Statement.v").read_bytes() == (ROOT / "proofs" / "Statement.v").read_bytes()
