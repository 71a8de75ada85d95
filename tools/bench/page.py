"""The web page of a run: how long it takes to write and to open, and how large it is."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from pathlib import Path

from tools.bench.measure import Row, command, seconds, within


def page(folder: Path) -> Iterator[Row]:
    minsky, long_run = folder / "minsky.html", folder / "long.html"
    yield within("the page of Minsky's 1,869 steps: written", command("trace", "minsky-7-4", "-o", minsky), 5)
    yield _size("its size", minsky)
    yield _opening(minsky)
    cost = command("trace", "bb5", "--steps", "all", "-o", long_run)
    yield within("the page of bb5 with `--steps all`, cut", cost, 15, 300)
    yield _size("its size", long_run)


def _size(what: str, path: Path) -> Row:
    megabytes = path.stat().st_size / 10**6
    return Row(what, f"{megabytes:.2f} MB", "under 5 MB", megabytes < 5)


def _opening(path: Path) -> Row:
    what, chromium, driver = "opened in chromium", shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        return Row(what, "not measured: chromium or its driver is not installed")
    from selenium.webdriver import Chrome, ChromeOptions, ChromeService

    options = ChromeOptions()
    options.binary_location = chromium
    for argument in ("--headless", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(argument)
    with Chrome(options, ChromeService(driver)) as browser:
        elapsed = seconds(lambda: browser.get(path.resolve().as_uri()))
        is_shown = browser.find_element("id", "step").text == "0"
    return Row(what, f"{elapsed:.2f} s", "under 1 s", is_shown and elapsed < 1)
