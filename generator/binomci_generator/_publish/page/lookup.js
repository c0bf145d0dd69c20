// The lookup form: its state lives in the address, and each answer needs one small file.
"use strict";

const DECIMALS = 6;
const TABLE_REACH = 1000; // rows shown on either side of x
const LIVE_REACH = 20; // and where each must be computed
const MAX_PLOTTED_N = 10000;
// From n and alpha to the limits of each x, for the methods that go on where their table ends.
const SOLVERS = new Map([
  ["lco", (n, alpha) => (x) => lcoInterval(x, n, alpha)],
  ["wilson", wilsonIntervals],
]);

const element = (id) => document.getElementById(id);
const { methods, chunkStarts } = JSON.parse(element("catalogue").textContent);
const chunks = new Map();
let latest = 0;

class Mistake extends Error {}

const rowCount = (first, last) => ((last - first + 1) * (first + last + 2)) / 2;
const chosenMethod = () => methods.find((method) => method.name === element("method").value);

function offerLevels(wanted) {
  const { levels } = chosenMethod();
  element("alpha").replaceChildren(...levels.map((level) => new Option(level.label, level.alpha)));
  const find = (alpha) => levels.find((level) => Number(level.alpha) === Number(alpha));
  element("alpha").value = (find(wanted) ?? find(0.05) ?? levels[0]).alpha;
  return find(wanted) !== undefined;
}

function count(id, name) {
  const text = element(id).value.trim();
  if (text === "") throw new Mistake(`Type the number of ${name}.`);
  if (!/^\d+$/.test(text)) {
    throw new Mistake(`The number of ${name} must be a whole number, in digits only; “${text}” is not.`);
  }
  return Number(text);
}

// The limits of each x. A chunk is (low, high) doubles for a range of n, sorted by n and x.
async function fetchProcedure(method, level, n) {
  const next = chunkStarts.find((start) => start > n) ?? Infinity;
  const first = chunkStarts.filter((start) => start <= n).pop();
  const path = `data/${method.name}-alpha-${level.alpha}/${first}.bin`;
  if (!chunks.has(path)) {
    const response = await fetch(path).catch(() => null);
    const content = response?.ok ? await response.arrayBuffer().catch(() => null) : null;
    if (content?.byteLength !== 16 * rowCount(first, Math.min(next - 1, level.maxN))) {
      throw new Mistake(`${path} could not be loaded. Check the connection; the page needs a web server.`);
    }
    chunks.set(path, content);
  }
  const view = new DataView(chunks.get(path), 16 * rowCount(first, n - 1));
  return (x) => [0, 8].map((offset) => view.getFloat64(16 * x + offset, true));
}

// A strict method rounds outward (direction -1 or 1), so that the printed interval is strict too.
function rounded(limit, direction, decimals) {
  const scale = 10 ** decimals;
  let units = Math.round(limit * scale);
  if (direction * (limit - units / scale) > 0) units += direction;
  const percent = element("percent").checked;
  return percent ? `${((100 * units) / scale).toFixed(decimals - 2)}%` : (units / scale).toFixed(decimals);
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
  element("scroller").scrollTop = rows[x - first].offsetTop - element("scroller").clientHeight / 2;
  const scrolls = element("scroller").scrollHeight > element("scroller").clientHeight;
  element("more").textContent = scrolls ? `↕ Scroll the table for all ${rows.length} rows.` : "";
}

// `limits` gives [low, high] for an outcome.
function show(method, level, x, n, limits) {
  const [outward, live] = [Number(method.strict), n > level.maxN];
  const places = Math.min(Math.max(DECIMALS, live * (String(n).length + 2)), 15);
  const texts = (i) => limits(i).map((limit, side) => rounded(limit, outward * (2 * side - 1), places));
  const reason = level.maxN ? `, because the table ends at n = ${level.maxN}` : "";
  const origin = live ? `Computed in your browser${reason}. ` : "";
  element("message").textContent = "";
  element("interval").textContent = texts(x).join(" to ");
  element("estimate").textContent = `Estimate: ${rounded(x / n, 0, places)}`;
  element("details").textContent =
    `${x} of ${n} at ${level.label}${method.strict ? ", rounded outward" : ""}. ` +
    `${origin}All digits: ${limits(x).join(" to ")}`;
  element("procedure").hidden = false;
  showTable(x, n, texts, live && method.name === "lco" ? LIVE_REACH : TABLE_REACH);
  const most = live ? MAX_PLOTTED_N / 5 : MAX_PLOTTED_N;
  element("plot").toggleAttribute("hidden", n > most);
  if (n > most) {
    element("caption").textContent = `Coverage is drawn for n up to ${most}.`;
    return;
  }
  const rows = Array.from({ length: n + 1 }, (_, i) => limits(i));
  const [low, high] = [0, 1].map((side) => Float64Array.from(rows, (row) => row[side]));
  const least = drawCoverage(element("plot"), low, high, Number(level.alpha));
  const decimals = Math.max(Math.ceil(-Math.log10(Number(level.alpha))), 2);
  element("caption").textContent =
    "The chance that the interval holds the true proportion. The dashed line is the level, " +
    `and the minimum is ${(100 * least).toFixed(decimals)}%.`;
}

function complain(message) {
  element("message").textContent = message;
  for (const id of ["interval", "estimate", "details"]) element(id).textContent = "";
  element("procedure").hidden = true;
}

async function update() {
  const ticket = ++latest;
  try {
    history.replaceState(null, "", `?${new URLSearchParams(new FormData(element("query")))}${location.hash}`);
  } catch {
    // Safari limits how often the address may change; the answer does not depend on it.
  }
  try {
    const method = chosenMethod();
    const level = method.levels.find((candidate) => candidate.alpha === element("alpha").value);
    element("purpose").textContent = `${method.purpose}.`;
    const solver = SOLVERS.get(method.name);
    const [x, n] = [count("x", "successes"), count("n", "trials")];
    if (solver && (n < 1 || n > MAX_LIVE_N)) {
      throw new Mistake(`This method takes n from 1 to 10^15, so n = ${n} is out of range.`);
    }
    if (!solver && (n < 1 || n > level.maxN)) {
      throw new Mistake(`This table has n from 1 to ${level.maxN}, so n = ${n} is out of range.`);
    }
    if (x > n) throw new Mistake(`There cannot be more successes (${x}) than trials (${n}).`);
    complain(""); // an earlier answer must not stand under a new question
    const limits = n > level.maxN ? solver(n, Number(level.alpha)) : await fetchProcedure(method, level, n);
    if (ticket === latest) show(method, level, x, n, limits);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    if (ticket === latest) complain(error.message);
  }
}

function start() {
  const query = new URLSearchParams(location.search);
  const name = query.get("method") ?? methods[0].name;
  const known = methods.some((method) => method.name === name);
  element("method").replaceChildren(...methods.map((method) => new Option(method.title, method.name)));
  if (known) element("method").value = name;
  const offered = offerLevels(query.get("alpha"));
  const n = Math.min(20, ...chosenMethod().levels.map((level) => level.maxN || 20));
  element("x").value = query.get("x") ?? Math.min(3, n);
  element("n").value = query.get("n") ?? n;
  element("percent").checked = query.has("percent");

  element("query").addEventListener("input", (event) => {
    if (event.target.id === "method") offerLevels(element("alpha").value);
    update();
  });
  element("query").addEventListener("keydown", (event) => event.key === "Enter" && update());
  if (!known) {
    complain(`This site has no method “${name}”. Choose one from the list.`);
  } else if (query.has("alpha") && !offered) {
    complain(`This site has no table of ${name} at alpha “${query.get("alpha")}”. Choose a level.`);
  } else {
    update();
  }
}

start();
