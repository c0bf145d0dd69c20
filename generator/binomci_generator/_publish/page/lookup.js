// Showing the answer to the form, whenever the form or the address changes.
"use strict";

const DECIMALS = 6;
const TABLE_REACH = 1000; // rows shown on either side of x
const LIVE_REACH = 20; // and where each must be computed
const MAX_PLOTTED_N = 10000;
const TYPING_PAUSE = 2000; // milliseconds after the last key, before a mistake is pointed out

let latest = new AbortController(); // of the lookup that is under way
let editing = false; // whether the present entry of the history is still being typed
let heldMistake; // the timer of a message that waits until the typing stops
let remarks = []; // on the parts of the address that were ignored
let curve = {}; // the last coverage curve, which is the same for every x

// Rounded outward (direction -1 or 1), the printed interval of a strict method is strict too.
function rounded(limit, direction, decimals) {
  const scale = 10 ** decimals;
  let units = Math.round(limit * scale);
  if (direction * (limit - units / scale) > 0) units += direction;
  const percent = element("percent").checked;
  return percent ? `${((100 * units) / scale).toFixed(decimals - 2)}%` : (units / scale).toFixed(decimals);
}

// Where long numbers do not fit side by side, the upper limit goes under the lower one.
function fitTable() {
  const box = element("scroller");
  box.classList.remove("stacked");
  box.classList.toggle("stacked", box.scrollWidth > box.clientWidth);
}

function showTable(x, n, texts, reach) {
  const [first, last] = [Math.max(x - reach, 0), Math.min(x + reach, n)];
  const part = last - first < n ? `, x from ${first} to ${last}` : "";
  element("table-title").textContent = `Intervals for n = ${n}${part}`;
  const rows = Array.from({ length: last - first + 1 }, (_, i) => {
    const row = document.createElement("tr");
    for (const text of [first + i, ...texts(first + i)]) row.insertCell().textContent = text;
    return row;
  });
  rows[x - first].setAttribute("aria-current", "true");
  element("rows").replaceChildren(...rows);
  fitTable();
  element("scroller").scrollTop = rows[x - first].offsetTop - element("scroller").clientHeight / 2;
  const scrolls = element("scroller").scrollHeight > element("scroller").clientHeight;
  element("more").textContent = scrolls ? `↕ Scroll the table for all ${rows.length} rows.` : "";
}

// Draws the curve, unless it is on the screen already at the present width.
function fitCurve() {
  const width = element("plot").getBoundingClientRect().width;
  if (width > 0 && curve.points && width !== curve.width) {
    drawCoverage(element("plot"), curve.points, curve.alpha);
    curve.width = width;
  }
}

function showCoverage(method, alpha, n, limits) {
  if (curve.method !== method || curve.alpha !== alpha || curve.n !== n) {
    const rows = Array.from({ length: n + 1 }, (_, i) => limits(i));
    const [low, high] = [0, 1].map((side) => Float64Array.from(rows, (row) => row[side]));
    curve = { method, alpha, n, points: coveragePoints(low, high) };
  }
  fitCurve();
  const decimals = Math.max(Math.ceil(-Math.log10(alpha)), 2);
  element("caption").textContent =
    "The chance that the interval, with all its digits, holds the true proportion. The dashed line is the level, " +
    `and the minimum is ${(100 * leastCoverage(curve.points)).toFixed(decimals)}%.`;
}

// `limits` gives [low, high] for an outcome.
function show(method, level, x, n, limits) {
  const [outward, live] = [Number(method.outward), n > level.maxN];
  const chosen = element("decimals").value;
  const automatic = Math.min(Math.max(DECIMALS, live * (String(n).length + 2)), 15);
  const places = chosen === "" ? automatic : Number(chosen) + 2 * element("percent").checked;
  const texts = (i) => limits(i).map((limit, side) => rounded(limit, outward * (2 * side - 1), places));
  const reason = level.maxN ? `, because the table ends at n = ${level.maxN}` : "";
  const origin = live ? `Computed in your browser${reason}. ` : "";
  const most = live ? MAX_PLOTTED_N / 5 : MAX_PLOTTED_N;
  const loss = method.strict ? ", rounded to the nearest, which can lose the guarantee" : "";
  const rounding = method.outward ? ", rounded outward" : loss;
  say({
    interval: texts(x).join(" to "),
    estimate: `Estimate: ${rounded(x / n, 0, places)}`,
    details:
      `${x} of ${n} at ${level.label} by ${method.title}${rounding}. ` +
      `${origin}All digits: ${limits(x).join(" to ")}`,
  });
  element("procedure").hidden = false;
  element("procedure").classList.toggle("unplotted", n > most);
  element("plot").toggleAttribute("hidden", n > most);
  showTable(x, n, texts, live && method.name === "lco" ? LIVE_REACH : TABLE_REACH);
  if (n > most) element("caption").textContent = `Coverage is drawn for n up to ${most}.`;
  else showCoverage(method, Number(level.alpha), n, limits);
}

// Replaces all that the box says, since an earlier answer must not stand under a new question.
function say(parts) {
  const texts = { ...parts, message: [...remarks, parts.message ?? ""].join(" ").trim() };
  for (const id of ["waiting", "message", "interval", "estimate", "details"]) {
    element(id).textContent = texts[id] ?? "";
  }
  for (const id of ["method", "alpha", "x", "n"]) element(id).setAttribute("aria-invalid", id === parts.field);
  element("retry").hidden = !parts.retry;
  element("procedure").hidden = true;
}

// While the visitor is `typing`, a wrong count may only be unfinished, as 1,2 is on the way to 1,234.
async function update({ cache = "default", typing = false } = {}) {
  latest.abort();
  latest = new AbortController();
  const { signal } = latest;
  clearTimeout(heldMistake);
  heldMistake = undefined;
  try {
    const [method, level, x, n] = question();
    const limits =
      n > level.maxN
        ? await SOLVERS.get(method.name)(n, Number(level.alpha))
        : await fetchProcedure(method, level, n, { signal, cache });
    if (!signal.aborted) show(method, level, x, n, limits);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    if (signal.aborted) return;
    if (typing && ["x", "n"].includes(error.field)) {
      say({});
      heldMistake = setTimeout(update, TYPING_PAUSE);
    } else {
      say({ message: error.message, field: error.field, retry: error instanceof Unloaded });
    }
  }
}

function followAddress() {
  remarks = readAddress();
  editing = false;
  writeAddress("replaceState", location.hash);
  return update();
}

// Each lookup gets one entry in the history, however many keys it takes.
function followForm(event) {
  if (event.target.tagName === "SELECT") offerChoices(element("method").value, element("alpha").value);
  writeAddress(editing ? "replaceState" : "pushState");
  editing = true;
  remarks = [];
  update({ typing: event.target.type === "text" });
}

// The first answer pushes the rest of the page down, after the browser has scrolled to a section.
async function start() {
  let hasMoved = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  for (const type of ["wheel", "pointerdown", "keydown"]) {
    window.addEventListener(type, () => (hasMoved = true), { once: true, passive: true });
  }
  await followAddress();
  if (!hasMoved && location.hash) element(location.hash.slice(1))?.scrollIntoView();
}

element("query").addEventListener("input", followForm);
element("query").addEventListener("change", () => (editing = false));
element("query").addEventListener("focusout", () => heldMistake && update());
element("query").addEventListener("keydown", (event) => event.key === "Enter" && update());
element("retry").addEventListener("click", () => update({ cache: "reload" }));
window.addEventListener("popstate", followAddress);
window.addEventListener("resize", () => {
  fitTable();
  fitCurve();
});
start();
