// Plotly draws the charts, and gives them hovering, a legend that toggles, and the scale buttons.
// This adds the table of runs, and the view of one run. Users' text is only ever set as text.
"use strict";
const element = (id) => document.getElementById(id);
const report = JSON.parse(element("data").textContent);
const [PAGE, MOST_BESIDE] = [200, 12];
const CONFIG = { responsive: true, displaylogo: false, showSendToCloud: false, modeBarButtonsToRemove: ["select2d", "lasso2d"] };
const order = [...Array(report.count).keys()];
const has = (table, name) => Object.hasOwn(table, name);

// A column that is the same for all runs has one entry.
function value(run, name) {
  const column = has(report.columns, name) ? report.columns[name] : [null];
  return column[column.length === 1 ? 0 : run];
}

const forPlotly = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function nameOf(run) {
  const facts = ["sigma", "k", "l", "c", "ordered", "seed"].filter((name) => value(run, name) !== null);
  const size = value(run, "m") === null ? "" : ` ${value(run, "m")}×${value(run, "n")}`;
  return `${value(run, "solver")} on ${value(run, "dataset")}${size} ${facts.map((name) => `${name}=${value(run, name)}`).join(" ")}`;
}

// The table

const COMPARE = { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b };
const folded = (text) => String(text).toLowerCase();
const asNumber = (text) => (text.endsWith("%") ? Number(text.slice(0, -1) || NaN) / 100 : Number(text || NaN));

// A word is a comparison if it begins with a column's name, and otherwise text to look for.
function testOf(word) {
  const [, given, sign, wanted] = word.match(/^([\w.]+)(<=|>=|!=|==?|<|>)(.*)$/) ?? [];
  const name = Object.keys(report.columns).find((column) => folded(column) === given);
  if (name === undefined) {
    const test = (run) => [...report.shown, "detail", "key"].some((column) => folded(value(run, column) ?? "").includes(word));
    if (given !== undefined && !order.some(test)) throw new Error(`no run has a value for ${given}`);
    return test;
  }
  const number = asNumber(wanted);
  if (has(COMPARE, sign)) {
    if (Number.isNaN(number)) throw new Error(`${given}${sign} needs a number`);
    return (run) => typeof value(run, name) === "number" && COMPARE[sign](value(run, name), number);
  }
  return (run) => (value(run, name) === number || folded(value(run, name) ?? "") === wanted) !== (sign === "!=");
}

// The run's own view has every digit.
function brief(name, content) {
  if (typeof content !== "number" || Number.isInteger(content) && name !== "final_gap") return content ?? "";
  if (name === "final_gap") return `${(100 * content).toFixed(1)}%`;
  const digits = ["seconds", "peak_mib"].includes(name) ? 3 : 7;
  return content.toLocaleString("en", { maximumSignificantDigits: Math.max(digits, Math.min(21, Math.ceil(Math.log10(Math.abs(content))))), useGrouping: false });
}

let shown = PAGE;

function drawTable() {
  const words = folded(element("filter").value).replace(/\s*([<>]=?|[!=]?=)\s*/g, "$1").split(/\s+/).filter(Boolean);
  let kept = [];
  try {
    const tests = words.map(testOf);
    kept = order.filter((run) => tests.every((test) => test(run)));
    element("count").textContent = `${kept.length} of ${report.count} runs`;
  } catch (error) {
    element("count").textContent = error.message;
  }
  const body = element("runs").tBodies[0];
  body.replaceChildren();
  for (const run of kept.slice(0, shown)) {
    const row = body.insertRow();
    row.tabIndex = 0;
    row.onclick = () => openRun(run);
    row.onkeydown = (event) => { if (event.key === "Enter") { event.preventDefault(); openRun(run); } };
    for (const name of report.shown) {
      const [cell, content] = [row.insertCell(), value(run, name)];
      cell.textContent = brief(name, content);
      cell.title = content ?? "";
      if (typeof content === "number") cell.className = "number";
    }
  }
  element("more").hidden = kept.length <= shown;
}

for (const [at, name] of report.shown.entries()) {
  const header = element("runs").tHead.rows[0].appendChild(document.createElement("th"));
  header.appendChild(document.createElement("button")).textContent = report.headings[at];
  header.title = name;
  if (report.columns[name].some((content) => typeof content === "number")) header.className = "number";
  header.onclick = () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    order.sort((first, second) => {
      const [a, b] = [value(first, name), value(second, name)];
      return a === null || b === null ? (a === null) - (b === null) : sign * ((a > b) - (a < b));
    });
    drawTable();
  };
}
element("filter").oninput = drawTable;
element("more").onclick = () => { shown += 5 * PAGE; drawTable(); };
drawTable();

// One run

const ofRun = (table, run) => (has(table, value(run, "key")) ? table[value(run, "key")] : null);

function curvesOf(run, isChosen) {
  const [seconds, ...sides] = ofRun(report.traces, run);
  const solver = value(run, "solver");
  const end = Math.max(value(run, "seconds"), seconds.at(-1));
  return sides.map((values, isBound) => ({
    x: [...seconds, end],
    y: [...values, values.at(-1)],
    name: forPlotly(solver) + (isChosen ? ", this run" : value(run, "repetition") ? `, repetition ${value(run, "repetition")}` : ""),
    legendgroup: String(run),
    showlegend: !isBound,
    mode: isChosen ? "lines+markers" : "lines",
    opacity: isChosen ? 1 : 0.55,
    marker: { size: [...seconds.map(() => 6), 0], maxdisplayed: 200 },
    line: { shape: "hv", color: report.colours[solver], width: isChosen ? 2.5 : 1.5, dash: isBound ? "dash" : "solid" },
    hovertemplate: `${isBound ? "lower bound" : "cost"} %{y} after %{x} s`,
  }));
}

function drawTrace(run) {
  const hasTrace = ofRun(report.traces, run) !== null;
  element("trace").hidden = !hasTrace;
  element("trace-note").textContent = hasTrace
    ? "Solid: the cost. Dashed: the lower bound. Thin lines are other runs on this instance. Drag to zoom."
    : "No improvement of this run was recorded.";
  if (!hasTrace) return;
  const others = order.filter((other) => other !== run && report.task[other] === report.task[run] && ofRun(report.traces, other));
  const limit = value(run, "time_limit");
  const rule = { type: "line", x0: limit, x1: limit, yref: "paper", y0: 0, y1: 1, line: { color: "#777", width: 1, dash: "dot" } };
  Plotly.newPlot("trace", [...curvesOf(run, true), ...others.slice(0, MOST_BESIDE).flatMap((other) => curvesOf(other, false))], {
    height: 340,
    margin: { l: 60, r: 10, t: 25, b: 45 },
    showlegend: true,
    hoverlabel: { namelength: -1 },
    xaxis: { type: "log", title: { text: "seconds" }, tickformat: ".4~g", nticks: 4, hoverformat: ".4~g" },
    yaxis: { title: { text: "cost" }, zeroline: false, hoverformat: ".10~g" },
    shapes: limit !== null && value(run, "seconds") > limit / 100 ? [rule] : [],
  }, CONFIG);
}

function openRun(run) {
  element("run-name").textContent = `${nameOf(run)}: ${value(run, "status")}`;
  element("detail").textContent = value(run, "detail") ?? "";
  element("log").textContent = ofRun(report.logs, run) ?? "No log.";
  element("facts").replaceChildren();
  for (const name of Object.keys(report.columns).filter((name) => name !== "detail" && value(run, name) !== null)) {
    const fact = element("facts").appendChild(document.createElement("div"));
    fact.appendChild(document.createElement("dt")).textContent = name;
    fact.appendChild(document.createElement("dd")).textContent = value(run, name);
  }
  element("run").showModal();
  drawTrace(run);
}

element("run").onclick = (event) => { if (event.target === element("run")) element("run").close(); };

// The charts, one at a time, so that the page answers meanwhile

(async () => {
  for (const [name, { data, layout }] of Object.entries(report.charts)) {
    await new Promise((resolve) => setTimeout(resolve));
    for (const curve of data) curve.text = curve.customdata?.map((run) => forPlotly(nameOf(run)));
    const chart = await Plotly.newPlot(name, data, layout, CONFIG);
    chart.on("plotly_click", ({ points: [{ customdata: run }] }) => run !== undefined && openRun(run));
  }
  document.body.dataset.drawn = "all";
})();
