// The lookup form: its state lives in the address, and each answer needs one small file.
"use strict";

const DECIMALS = 6;
const TABLE_REACH = 1000; // rows shown on either side of x
const LIVE_REACH = 20; // and where each must be computed
const MAX_PLOTTED_N = 10000;

let latest = new AbortController(); // of the lookup that is under way
let editing = false; // whether the present entry of the history is still being typed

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
