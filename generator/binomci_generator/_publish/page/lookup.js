// The lookup form: its state lives in the address, and each answer needs one small file.
"use strict";

const DECIMALS = 6;
const TABLE_REACH = 1000; // rows shown on either side of x
const LIVE_REACH = 20; // and where each must be computed
const MAX_PLOTTED_N = 10000;
const MAX_LIVE_N = 1e15;
// From n and alpha to the limits of each x, for the methods that go on where their table ends.
const SOLVERS = new Map([
  ["lco", lcoIntervals],
  ["wilson", wilsonIntervals],
]);

const element = (id) => document.getElementById(id);
const { methods, chunkStarts } = JSON.parse(element("catalogue").textContent);
const chunks = new Map();
let latest = new AbortController(); // of the lookup that is under way
let lco; // the module, once it has been asked for
let editing = false; // whether the present entry of the history is still being typed

class Mistake extends Error {}
class Unloaded extends Mistake {}

const rowCount = (first, last) => ((last - first + 1) * (first + last + 2)) / 2;
const methodNamed = (name) => methods.find((method) => method.name === name);
const levelAt = (method, alpha) => method.levels.find((level) => Number(level.alpha) === Number(alpha));
const reachOf = (method, level) => (SOLVERS.has(method.name) ? MAX_LIVE_N : level.maxN);
const either = (words) => new Intl.ListFormat("en", { type: "disjunction" }).format(words);

function levelLabel(alpha) {
  return alpha > 0 && alpha < 1 ? `${Number((100 * (1 - alpha)).toPrecision(13))}%` : `“${alpha}”`;
}

// A choice that the site lacks stays chosen, so that no answer is given to another question.
function offer(id, options, wanted, label) {
  const missing = options.every((option) => option.value !== wanted);
  element(id).replaceChildren(...options, ...(missing ? [new Option(label, wanted)] : []));
  element(id).value = wanted;
  element(id).setAttribute("aria-invalid", missing);
}

function offerChoices(name, alpha) {
  offer("method", methods.map((own) => new Option(own.title, own.name)), name, "Choose a method");
  const method = methodNamed(name) ?? methods[0];
  const options = method.levels.map((level) => new Option(level.label, level.alpha));
  offer("alpha", options, levelAt(method, alpha)?.alpha ?? alpha, levelLabel(alpha));
}

// As the command reads it: 1234, 1,234 or 1e6. Any other comma may be a decimal mark.
function count(id, name) {
  const text = element(id).value.trim();
  if (text === "") throw new Mistake(`Type the number of ${name}.`);
  const number = Number(text.replaceAll(",", ""));
  if (!/^(\d+|[1-9]\d{0,2}(,\d{3})+|\d+(\.\d+)?e\+?\d+)$/i.test(text) || number % 1 > 0) {
    throw new Mistake(`The number of ${name} must be a whole number, such as 20 or 1,234; “${text}” is not.`);
  }
  return number;
}

// The levels of this method, and the methods at this level, that answer for n.
function wayForward(method, alpha, n) {
  const answers = (own, level) => level !== undefined && n >= 1 && n <= reachOf(own, level);
  const levels = method.levels.filter((level) => answers(method, level)).map((level) => level.label);
  const others = methods.filter((own) => answers(own, levelAt(own, alpha))).map((own) => own.title);
  const ways = [];
  if (levels.length) ways.push(`the level ${either(levels)}`);
  if (others.length) ways.push(`the method ${either(others)}`);
  if (ways.length) return ` Choose ${ways.join(", or ")}.`;
  const last = methods.find((own) => answers(own, own.levels[0]));
  return last ? ` Choose ${last.title} at ${either(last.levels.map((level) => level.label))}.` : "";
}

// The method, the level and the counts of the form, if the site can answer them.
function question() {
  const [name, alpha] = [element("method").value, element("alpha").value];
  const method = methodNamed(name);
  element("purpose").textContent = method ? `${method.purpose}.` : "";
  if (!method) throw new Mistake(`This site has no method “${name}”. Choose one from the list.`);
  const [x, n, level] = [count("x", "successes"), count("n", "trials"), levelAt(method, alpha)];
  if (!level) {
    const lack = `${method.title} has no table here at alpha “${alpha}”, the level ${levelLabel(alpha)}.`;
    throw new Mistake(lack + wayForward(method, alpha, n));
  }
  if (n < 1 || n > reachOf(method, level)) {
    const range = SOLVERS.has(name) ? "This method takes n from 1 to 10^15" : `This table has n from 1 to ${level.maxN}`;
    throw new Mistake(`${range}, so n = ${n} is out of range.${wayForward(method, alpha, n)}`);
  }
  if (x > n) throw new Mistake(`There cannot be more successes (${x}) than trials (${n}).`);
  return [method, level, x, n];
}

// The limits of each x. A chunk is (low, high) doubles for a range of n, sorted by n and x.
async function fetchProcedure(method, level, n, options) {
  const next = chunkStarts.find((start) => start > n) ?? Infinity;
  const first = chunkStarts.filter((start) => start <= n).pop();
  const path = `data/${method.name}-alpha-${level.alpha}/${first}.bin`;
  if (!chunks.has(path)) {
    say({ waiting: "Loading the table…", retry: true });
    const response = await fetch(path, options).catch(() => null);
    const content = response?.ok ? await response.arrayBuffer().catch(() => null) : null;
    if (content?.byteLength !== 16 * rowCount(first, Math.min(next - 1, level.maxN))) {
      throw new Unloaded(`${path} could not be loaded. Check the connection, and try again. The page needs a web server.`);
    }
    chunks.set(path, content);
  }
  const view = new DataView(chunks.get(path), 16 * rowCount(first, n - 1));
  return (x) => [0, 8].map((offset) => view.getFloat64(16 * x + offset, true));
}

// Some servers give .mjs a type that browsers refuse, so the site has it under both endings.
async function lcoIntervals(n, alpha) {
  say({ waiting: "Loading the solver…" });
  lco ??= import("./binomci.mjs").catch(() => import("./binomci.js"));
  const { interval } = await lco.catch(() => {
    throw new Mistake("binomci.mjs could not be loaded. Check the connection, and reload the page. The page needs a web server.");
  });
  return (x) => {
    const { low, high } = interval(x, n, { alpha });
    return [low, high];
  };
}

// Rounded outward (direction -1 or 1), the printed interval of a strict method is strict too.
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
  const [outward, live] = [Number(method.outward), n > level.maxN];
  const places = Math.min(Math.max(DECIMALS, live * (String(n).length + 2)), 15);
  const texts = (i) => limits(i).map((limit, side) => rounded(limit, outward * (2 * side - 1), places));
  const reason = level.maxN ? `, because the table ends at n = ${level.maxN}` : "";
  const origin = live ? `Computed in your browser${reason}. ` : "";
  const most = live ? MAX_PLOTTED_N / 5 : MAX_PLOTTED_N;
  say({
    interval: texts(x).join(" to "),
    estimate: `Estimate: ${rounded(x / n, 0, places)}`,
    details:
      `${x} of ${n} at ${level.label} by ${method.title}${method.outward ? ", rounded outward" : ""}. ` +
      `${origin}All digits: ${limits(x).join(" to ")}`,
  });
  element("procedure").hidden = false;
  element("procedure").classList.toggle("unplotted", n > most);
  element("plot").toggleAttribute("hidden", n > most);
  showTable(x, n, texts, live && method.name === "lco" ? LIVE_REACH : TABLE_REACH);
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

// Replaces all that the box says, since an earlier answer must not stand under a new question.
function say(parts) {
  for (const id of ["waiting", "message", "interval", "estimate", "details"]) {
    element(id).textContent = parts[id] ?? "";
  }
  element("retry").hidden = !parts.retry;
  element("procedure").hidden = true;
}

async function update(cache = "default") {
  latest.abort();
  latest = new AbortController();
  const { signal } = latest;
  try {
    const [method, level, x, n] = question();
    const limits =
      n > level.maxN
        ? await SOLVERS.get(method.name)(n, Number(level.alpha))
        : await fetchProcedure(method, level, n, { signal, cache });
    if (!signal.aborted) show(method, level, x, n, limits);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    if (!signal.aborted) say({ message: error.message, retry: error instanceof Unloaded });
  }
}

function writeAddress(change, hash = "") {
  try {
    history[change](null, "", `?${new URLSearchParams(new FormData(element("query")))}${hash}`);
  } catch {
    // Safari limits how often the address may change; the answer does not depend on it.
  }
}

function followAddress() {
  const query = new URLSearchParams(location.search);
  const name = query.get("method") ?? methods[0].name;
  const method = methodNamed(name) ?? methods[0];
  offerChoices(name, query.get("alpha") ?? (levelAt(method, 0.05) ?? method.levels[0]).alpha);
  const n = Math.min(20, ...method.levels.map((level) => level.maxN || 20));
  element("x").value = query.get("x") ?? Math.min(3, n);
  element("n").value = query.get("n") ?? n;
  element("percent").checked = query.has("percent");
  editing = false;
  writeAddress("replaceState", location.hash);
  update();
}

// Each lookup gets one entry in the history, however many keys it takes.
function followForm(event) {
  if (event.target.tagName === "SELECT") offerChoices(element("method").value, element("alpha").value);
  writeAddress(editing ? "replaceState" : "pushState");
  editing = true;
  update();
}

element("query").addEventListener("input", followForm);
element("query").addEventListener("change", () => (editing = false));
element("query").addEventListener("keydown", (event) => event.key === "Enter" && update());
element("retry").addEventListener("click", () => update("reload"));
window.addEventListener("popstate", followAddress);
followAddress();
