// Shows the recorded frames. No step of the machine, the map or the network is computed here.
// Names reach the page only as text nodes, and are never used as keys.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const { frames, pool, plane } = run;
const last = frames.length - 1;
const SIDE = 300; // of the unit square, in the plane's own coordinates
const TRAIL = 8;
const TAPE_REACH = 20; // blanks are drawn as far as this
const LEVELS = ["machine (shift)", "map (NDA, nonlinear dynamical automaton)", "network"];
let now = 0;
let timer = null;

function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
}

function shape(tag, attributes, text = "") {
  const node = document.createElementNS(byId("plane").namespaceURI, tag);
  setAttributes(node, attributes);
  node.textContent = text;
  return node;
}

// The machine

function tapeCells(numbers) {
  const symbols = numbers.map((n) => pool[n]);
  while (run.blank !== null && symbols.length < TAPE_REACH) symbols.push(run.blank);
  return symbols.map((symbol) => element("span", symbol === run.blank ? "blank" : "", symbol));
}

const strips = frames[0].strips.map((number) => {
  const name = pool[pool[number][0]];
  const cells = element("div", "cells");
  setAttributes(cells, { tabindex: 0, role: "group", "aria-label": name });
  const hint = run.blank === null ? ", nearest symbol first" : ", with the head's cell marked";
  byId("strips").append(element("div", "strip", element("h3", "", name + hint), cells));
  return cells;
});

function showMachine(frame) {
  byId("state").textContent = pool[frame.state];
  byId("state-label").hidden = !pool[frame.state];
  strips.forEach((cells, k) => {
    const [, left, under, right] = pool[frame.strips[k]];
    const head = under.length ? element("span", "head", pool[under[0]]) : element("span", "empty", "empty");
    cells.replaceChildren(...(run.blank === null ? [] : tapeCells(left).reverse()), head, ...tapeCells(right));
    cells.scrollLeft = head.offsetLeft + (head.offsetWidth - cells.clientWidth) / 2;
  });
}

// The rules

const rules = new Map(run.rules.map(([number, line]) => [number, element("li", "", line)]));
byId("rules").append(...rules.values());

function showRules(frame, before) {
  const list = byId("rules");
  for (const item of list.querySelectorAll(".used, [aria-current]")) {
    item.className = "";
    item.removeAttribute("aria-current");
  }
  for (const number of before?.rules ?? []) rules.get(number).className = "used";
  for (const number of frame.rules) rules.get(number).setAttribute("aria-current", "step");
  const next = frame.rules.length ? "Orange fires next." : "No rule applies now.";
  byId("next").textContent = next + (list.querySelector(".used:not([aria-current])") ? " Blue has just fired." : "");
  // Rules that fire together may lie too far apart to be seen in the list.
  const together = frame.rules.length > 1 ? frame.rules.map((number) => rules.get(number).textContent) : [];
  byId("firing").replaceChildren(...together.map((line) => element("div", "", `Next: ${line}`)));
  const item = list.querySelector("[aria-current]") ?? list.querySelector(".used");
  if (!item) return;
  const top = item.offsetTop - list.scrollTop;
  if (top < 0 || top + item.offsetHeight > list.clientHeight) {
    list.scrollTop = item.offsetTop - (list.clientHeight - item.offsetHeight) / 2;
  }
}

// The plane. A machine of one side has no upward axis, and its point moves along a line.

const NO_AXIS = { name: "", intervals: [[0, 1]], bands: [] };
const chosen = () => [byId("across").selectedIndex, plane.axes.length > 1 ? byId("up").selectedIndex : -1];
const toX = (value) => SIDE * value;
const toY = (value) => SIDE * (1 - value);
const clip = (text, room) => ([...text].length > room ? [...text].slice(0, room - 1).join("") + "…" : text);

function box([x, width], [y, height]) {
  return { x: toX(x), y: toY(y + height), width: SIDE * width, height: SIDE * height };
}

function outline(across, up) {
  const { x, y, width, height } = box(across, up);
  return `M${x} ${y}h${width}v${height}h${-width}z`;
}

function stripes(across, up) {
  return [...across.map((span) => outline(span, [0, 1])), ...up.map((span) => outline([0, 1], span))].join("");
}

function symbolLabels(across, up) {
  const above = across.filter(([, width]) => SIDE * width >= 9).map(([low, width, symbol]) => {
    const room = Math.max(Math.floor((SIDE * width) / 7), 2);
    return shape("text", { class: "symbol", x: toX(low + width / 2), y: -11 }, clip(symbol, room));
  });
  const beside = up.filter(([, height]) => SIDE * height >= 9).map(([low, height, symbol]) =>
    shape("text", { class: "symbol beside", x: -8, y: toY(low + height / 2) }, clip(symbol, 5)));
  return [...above, ...beside];
}

function drawGrid() {
  const [across, up] = chosen().map((k) => plane.axes[k] ?? NO_AXIS);
  const stops = plane.stops.map(([x, y]) => outline(across.intervals[x], up.intervals[y]));
  const upward = { transform: `translate(${SIDE + 18} ${SIDE / 2}) rotate(-90)` };
  byId("grid").replaceChildren(
    shape("path", { class: "stops", d: stops.join("") }),
    shape("path", { class: "lines", d: stripes(across.intervals, up.intervals) }),
    shape("path", { class: "bands", d: stripes(across.bands, up.bands) }),
    shape("path", { class: "frame", d: outline([0, 1], [0, 1]) }),
    ...symbolLabels(across.bands, up.bands),
    shape("text", { x: 0, y: SIDE + 16 }, "0"),
    shape("text", { x: SIDE, y: SIDE + 16 }, "1"),
    shape("text", { x: SIDE / 2, y: SIDE + 20 }, `${clip(across.name, 30)} →`),
    shape("text", upward, up.name && `${clip(up.name, 30)} →`),
  );
}

function showPlane(frame) {
  const [across, up] = chosen();
  const path = frames.slice(0, now + 1).map(({ at }) => [toX(at[across]), toY(at[up] ?? 0.5)]);
  const pixels = new Set(path.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`));
  byId("visited").setAttribute("d", [...pixels].join(""));
  byId("trail").setAttribute("d", "M" + path.slice(-TRAIL - 1).join("L"));
  setAttributes(byId("dot"), { cx: path[now][0], cy: path[now][1] });
  setAttributes(byId("cell"), box(...chosen().map((k) => plane.axes[k]?.intervals[frame.cell[k]] ?? [0, 1])));
  byId("point").textContent = frame.point;
  byId("agree").textContent = frame.agree ? "✓ machine, map and network are at exactly this point" : "✗ they differ";
}

// The network

const layers = run.layers.map((layer) => {
  const size = layer.squares <= 16 ? "few" : layer.squares > 260 ? "many" : "";
  const squares = element("div", `squares ${size}`, ...Array.from({ length: layer.squares }, () => element("i")));
  const count = element("span", "count");
  const title = element("h3", "", layer.name, " ", element("span", "", layer.meaning));
  byId("layers").append(element("div", "layer", count, title, squares));
  return { ...layer, squares, count };
});

function whichStep(frame, before) {
  if (!before) return "No step is computed yet: the network only holds the point.";
  if (!before.rules.length) return "The machine has waited, so these values are from its last step, if any.";
  return `These values are from the step just taken, which led to step ${frame.step}.`;
}

function showNetwork(frame, before) {
  byId("lit").textContent = whichStep(frame, before);
  layers.forEach(({ squares, count, units }, k) => {
    const [active, lit] = pool[frame.layers[k]];
    for (const square of squares.querySelectorAll(".on")) square.className = "";
    for (const n of lit) squares.children[n].className = "on";
    count.textContent = `${active.toLocaleString("en")} of ${units.toLocaleString("en")}`;
  });
}

function showExact(frame) {
  if (!byId("exact").open) return;
  const row = (name, numbers) =>
    element("tr", "", element("th", "", name), element("td", "", ...numbers.map((n) => element("div", "", pool[n]))));
  byId("points").replaceChildren(...frame.exact.map((point, level) => row(LEVELS[level], point)));
  const rows = layers.flatMap((layer, k) => {
    const [, , listed] = pool[frame.layers[k]];
    return listed.map(([name, value]) => row(`${layer.name}: ${pool[name]}`, [value]));
  });
  byId("values").replaceChildren(...rows);
}

// Moving through the run

function show(index) {
  now = Math.min(Math.max(index, 0), last);
  const [frame, before] = [frames[now], frames[now - 1]];
  // A long rule may be split into several moves, which count as one step.
  const part = before?.step === frame.step ? ", partway to the next" : "";
  byId("step").textContent = frame.step;
  byId("part").textContent = part;
  byId("slider").value = now;
  byId("slider").setAttribute("aria-valuetext", `step ${frame.step}${part}`);
  for (const id of ["start", "back"]) byId(id).setAttribute("aria-disabled", now === 0);
  for (const id of ["forward", "end"]) byId(id).setAttribute("aria-disabled", now === last);
  for (const view of [showMachine, showRules, showPlane, showNetwork, showExact]) view(frame, before);
  if (timer === null) announce(frame);
}

function announce(frame) {
  const state = pool[frame.state] && `, state ${pool[frame.state]}`;
  const next = frame.rules.map((number) => rules.get(number).textContent).join("; ") || "none";
  const ending = now === last ? byId("ending").textContent : "";
  byId("spoken").textContent = `Step ${frame.step}${state}. Next rule: ${next}. ${ending}`;
}

function go(index) {
  clearTimeout(timer);
  timer = null;
  byId("play").textContent = "Play";
  show(index);
}

function playFrom(index) {
  if (index >= last) return go(last);
  timer = setTimeout(() => playFrom(now + 1), 1000 / byId("speed").value);
  byId("play").textContent = "Pause";
  show(index);
}

const actions = {
  start: () => go(0),
  back: () => go(now - 1),
  play: () => (timer === null ? playFrom(now === last ? 0 : now) : go(now)),
  forward: () => go(now + 1),
  end: () => go(last),
};
const keys = new Map([["Home", "start"], ["ArrowLeft", "back"], [" ", "play"], ["ArrowRight", "forward"], ["End", "end"]]);

for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
document.addEventListener("keydown", (event) => {
  const isTaken = event.target.matches(event.key === " " ? "button, summary, select" : "select");
  if (isTaken || !keys.has(event.key) || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  actions[keys.get(event.key)]();
});
byId("slider").addEventListener("input", (event) => go(Number(event.target.value)));
byId("exact").addEventListener("toggle", () => showExact(frames[now]));
window.addEventListener("resize", () => showMachine(frames[now]));
["across", "up"].forEach((id, k) => {
  byId(id).append(...plane.axes.map((axis) => element("option", "", axis.name)));
  byId(id).selectedIndex = k;
  byId(id).addEventListener("change", () => {
    drawGrid();
    showPlane(frames[now]);
  });
});

byId("strips").classList.toggle("stacks", run.blank === null);
byId("axes").hidden = plane.axes.length <= 2;
byId("stops-key").hidden = !plane.stops.length;
byId("slider").max = last;
byId("last").textContent = frames[last].step;
drawGrid();
show(0);
