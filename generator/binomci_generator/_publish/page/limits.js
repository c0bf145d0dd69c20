// Getting the limits for one n: from a small file of the site, or by computing them.
"use strict";

// From n and alpha to the limits of each x, for the methods that go on where their table ends.
const SOLVERS = new Map([
  ["lco", lcoIntervals],
  ["wilson", wilsonIntervals],
]);

const chunks = new Map();
let lco; // the module, once it has been loaded
let failedImports = 0;

// A part of the site that did not arrive. The page then offers to try again.
class Unloaded extends Mistake {
  constructor(part) {
    const onDisk = "The lookup works only when this page is on a web server, and not in a folder on your computer.";
    super(`${part} could not be loaded. ${location.protocol === "file:" ? onDisk : "Check your connection, and try again."}`);
  }
}


const rowCount = (first, last) => ((last - first + 1) * (first + last + 2)) / 2;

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
      throw new Unloaded("The table");
    }
    chunks.set(path, content);
  }
  const view = new DataView(chunks.get(path), 16 * rowCount(first, n - 1));
  return (x) => [0, 8].map((offset) => view.getFloat64(16 * x + offset, true));
}

// Some servers give .mjs a type that browsers refuse, so the site has it under both endings.
async function lcoIntervals(n, alpha) {
  if (!lco) {
    say({ waiting: "Loading the calculator…", retry: true });
    // A browser remembers an import that has failed, so each further attempt needs a new address.
    const attempt = failedImports ? `?attempt=${failedImports}` : "";
    try {
      lco = await import(`./binomci.mjs${attempt}`).catch(() => import(`./binomci.js${attempt}`));
    } catch {
      failedImports++;
      throw new Unloaded("The calculator for this many trials");
    }
  }
  return (x) => {
    const { low, high } = lco.interval(x, n, { alpha });
    return [low, high];
  };
}
