"""The page of a run: what is written, and what chromium shows of it."""

import itertools
import json
import re
import shutil
from dataclasses import replace

import pytest

from exactnda import load
from exactnda.formats.document import Document
from exactnda.machines import TuringMachine
from exactnda.network.construction import construct
from exactnda.reports.page import recording, render_page
from exactnda.reports.tracing import Tracer
from exactnda.support.options import Options
from exactnda.verification.snapshots import follow
from tests.helpers import nudged

NAMES = ["</script>", "<!--", "<img src=x onerror=alert(1)>", '"', "\\N", "__proto__", "$run", "a\u2028b"]

LOOK = """
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const texts = (selector, root) => all(selector, root).map((node) => node.textContent);
return {
  step: texts("#step")[0], state: texts("#state")[0], heads: texts(".head"), rules: texts("[aria-current]").sort(),
  points: all("#points td").map((cell) => texts("div", cell)), values: texts("#values td").sort(),
  lit: all(".squares .on").length, x: all("#dot")[0].cx.baseVal.value / 300,
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
};
"""


def prepared(name, **how):
    document = load(name)
    return construct(document.machine, **how), document


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def traced(built, document, steps, skip=0):
    return json.loads(Tracer(built, document, Options(steps=steps), skip, format="json").printed().content)["trace"]


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium or its driver is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for argument in ("--headless", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(argument)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}
        chrome.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        yield chrome


@pytest.fixture
def opened(browser, tmp_path):
    def open_page(built, document, steps, skip=0):
        path = tmp_path / "run.html"
        path.write_text(render_page(built, document, Options(steps=steps), skip)[0], encoding="utf-8")
        browser.get(path.as_uri())
        browser.execute_script("document.getElementById('exact').open = true; document.getElementById('start').click()")
        return browser

    yield open_page
    assert browser.get_log("browser") == []


def text(page, name):
    return page.find_element("id", name).text


def walk(page, count):
    """What the page shows at each of so many presses of the forward button."""
    script = f"""return Array.from({{length: {count}}}, () => {{
        const seen = (() => {{{LOOK}}})(); document.getElementById("forward").click(); return seen; }})"""
    return page.execute_script(script)


@pytest.mark.parametrize(
    ("name", "how", "steps", "skip"),
    [
        ("bb3", {}, 30, 0),
        ("bb3", {"encoding": "cylinder"}, 8, 0),
        ("bb4", {"encoding": "dyadic", "construction": "compact"}, 6, 40),
        ("bb2", {}, 0, 0),
        ("bb2", {}, 5, 99),
        ("copy-tape", {"construction": "compact"}, 8, 0),
        ("even-ones", {"encoding": "cantor"}, 9, 0),
        ("anbn", {}, 9, 0),
        ("brackets", {}, 9, 0),
        ("wondered", {}, 9, 0),
        ("garden-path", {}, 9, 0),
    ],
)
def test_every_step_is_that_of_the_json_trace(opened, name, how, steps, skip):
    built, document = prepared(name, **how)
    records, shots, machine = traced(built, document, steps, skip), [], built.machine
    follow(built, document, steps, shots.append, skip)
    page = opened(built, document, steps, skip)
    assert text(page, "last") == str(records[-1]["step"])
    for seen, record, shot in zip(walk(page, len(records)), records, shots, strict=True):
        assert (seen["step"], seen["state"]) == (str(record["step"]), record["state"] or "")
        assert seen["points"] == [record["shift"], record["nda"], record["network"]]
        assert seen["rules"] == sorted(machine.rule_lines[n] for n in machine.fired(shot.configuration))
        assert seen["values"] == sorted(str(value) for value in shot.activations if value)
        assert seen["lit"] == len(seen["values"])
        assert seen["x"] == pytest.approx(float(shot.network[0]), abs=1e-4)
        assert seen["overflow"] == 0
        if isinstance(built.machine, TuringMachine):
            assert seen["heads"] == [stream.take(1)[0] for stream in shot.configuration[1::2]]


def test_keys_slider_and_play(opened):
    from selenium.webdriver import ActionChains, Keys
    from selenium.webdriver.support.wait import WebDriverWait

    page = opened(*prepared("bb2"), 10)
    for key, step in [(Keys.LEFT, 0), (Keys.RIGHT, 1), (Keys.END, 6), (Keys.RIGHT, 6), (Keys.LEFT, 5), (Keys.HOME, 0)]:
        ActionChains(page).send_keys(key).perform()
        assert text(page, "step") == str(step)
    page.find_element("id", "slider").send_keys(Keys.UP, Keys.RIGHT, Keys.RIGHT)
    assert page.find_element("id", "spoken").get_attribute("textContent").startswith("Step 3, state B.")
    ActionChains(page).send_keys(Keys.SPACE).perform()
    WebDriverWait(page, 20, 0.1).until(lambda _: text(page, "step") == "6")
    assert text(page, "play") == "Play"
    assert text(page, "ending") == "Halted after 6 steps, in state Z."
    assert "proves nothing" in page.find_element("tag name", "header").text
    assert not page.find_element("id", "mismatch").is_displayed()


def test_a_mismatch_of_a_given_network_is_shown(opened):
    built, document = prepared("bb2")
    wrong = construct(document.machine, network=nudged(built.network, built.network.state[0], "bias"))
    page = opened(wrong, document, 10)
    assert text(page, "mismatch").startswith("Mismatch at step 1: the network goes to")
    assert text(page, "last") == "0"


def test_names_stay_text(opened):
    machine = load("bb2").machine
    steps = itertools.pairwise(NAMES)
    rules = tuple(replace(machine.rules[0], state=a, next=b, write=(a,), move=("L",)) for a, b in steps)
    machine = replace(machine, rules=rules, start=NAMES[0], states=(), symbols=())
    network = construct(machine, construction="compact").network
    units = tuple(unit._replace(name=NAMES[2], layer=NAMES[n % 8]) for n, unit in enumerate(network.units))
    built = construct(machine, network=replace(network, units=units))
    page = opened(built, Document(machine, name="</title>" + "".join(NAMES)), 10)
    seen = walk(page, len(NAMES))
    assert [view["state"] for view in seen] == [*NAMES[:-1], "a\\u2028b"]
    assert {view["overflow"] for view in seen} == {0}
    assert page.title.startswith("</title></script><!--<img")
    assert page.execute_script("return [document.images.length, document.scripts.length]") == [0, 2]


def test_the_bytes_repeat_and_ask_for_nothing():
    first, second = (render_page(*prepared("garden-path"), Options(steps=20))[0] for _ in range(2))
    assert first == second
    assert "default-src 'none'" in first
    assert not re.search(r"https?:|src=|href=|url\(", first)


@pytest.mark.parametrize("encoding", ["goedel", "cylinder"])
@pytest.mark.parametrize(("limit", "value"), [("MOST_STEPS", 20), ("MOST_BYTES", 9000), ("MOST_WORK", 9000)])
def test_a_long_run_is_cut_and_says_so(monkeypatch, encoding, limit, value):
    monkeypatch.setattr(recording, limit, value)
    built, document = prepared("bb5", encoding=encoding)
    page, end, notes = render_page(built, document, Options(steps="all"), 7)
    assert 7 < end.steps < 100
    assert notes[0].startswith(f"the run is cut at step {end.steps},") and notes[0] in page
    run = data_of(page)
    shown = [[run["pool"][n] for n in frame["exact"][2]] for frame in run["frames"]]
    assert shown == [record["network"] for record in traced(built, document, end.steps - 7, 7)]


def test_a_run_that_ends_or_was_limited_is_not_called_cut():
    assert render_page(*prepared("bb2"), Options(steps="all"))[2] == []
    assert render_page(*prepared("bb5"), Options(steps=9))[2] == []


def test_large_things_are_thinned_and_say_so(monkeypatch):
    for limit in ("MOST_LAYERS", "MOST_SQUARES", "MOST_LISTED"):
        monkeypatch.setattr(recording, limit, 3)
    monkeypatch.setattr(recording, "MOST_INTERVALS", 5)
    monkeypatch.setattr(recording, "MOST_RULES", 3)
    page, _, notes = render_page(*prepared("bb4"), Options(steps=2))
    for words in ("plane is thinned", "shown as one", "a square stands for", "first 3 active", "of 8 rules"):
        assert any(words in note and note in page for note in notes)
    run = data_of(page)
    assert [layer["squares"] for layer in run["layers"]] == [1, 2, 3]
    assert len(run["rules"]) == 3
