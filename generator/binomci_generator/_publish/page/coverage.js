// The coverage function of a procedure, and its picture.
"use strict";

// Points [p, coverage] on an even spread of p and just either side of every jump.
function coveragePoints(low, high) {
  const n = low.length - 1;
  const points = Array.from({ length: 999 }, (_, i) => (i + 1) / 1000 + 1e-9);
  for (const limit of [...low, ...high]) {
    const margin = 1e-9 * Math.min(limit, 1 - limit) + 1e-15;
    points.push(limit - margin, limit + margin);
  }
  const coverage = (p) => {
    // Probabilities relative to the mode's, walking outward until they no longer count.
    const mode = Math.min(Math.floor((n + 1) * p), n);
    const odds = p / (1 - p);
    let total = 0;
    let covered = 0;
    const add = (x, mass) => {
      total += mass;
      if (low[x] <= p && p <= high[x]) covered += mass;
    };
    for (let x = mode, mass = 1; x <= n && mass > 1e-17; x++) {
      add(x, mass);
      mass *= (odds * (n - x)) / (x + 1);
    }
    for (let x = mode, mass = 1; x > 0 && mass > 1e-17; x--) {
      mass *= x / (odds * (n - x + 1));
      add(x - 1, mass);
    }
    return covered / total;
  };
  return points.filter((p) => p > 0 && p < 1).sort((a, b) => a - b).map((p) => [p, coverage(p)]);
}

// Half of alpha, or else a round number with which eight steps reach the deepest miss.
function gridStep(miss, alpha) {
  if (miss <= 4 * alpha) return alpha / 2;
  const power = 10 ** Math.floor(Math.log10(miss / 8));
  return power * [1, 2, 5, 10].find((factor) => 8 * factor * power >= miss);
}

const leastCoverage = (points) => points.reduce((lowest, [, c]) => Math.min(lowest, c), 1);

// Fills an <svg> at the width that it has on the screen, so that its labels keep their size.
function drawCoverage(svg, points, alpha) {
  const width = Math.round(svg.getBoundingClientRect().width);
  svg.setAttribute("viewBox", `0 0 ${width} 300`);
  const least = leastCoverage(points);
  const unit = gridStep(1 - least, alpha);
  const steps = Math.min(Math.max(Math.ceil((1 - least) / unit + 0.01), 3), Math.ceil(1 / unit));
  const depth = Math.min(steps * unit, 1);
  const decimals = Math.max(Math.ceil(-Math.log10(unit)) - 1, 1);
  const [left, right, top, bottom] = [54 + 9 * decimals, width - 10, 10, 256];
  const across = (p) => (left + (right - left) * p).toFixed(1);
  const down = (c) => (top + (bottom - top) * ((1 - c) / depth)).toFixed(1);
  const add = (tag, attributes, text = "") => {
    const element = document.createElementNS(svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    svg.append(element);
  };

  svg.replaceChildren();
  for (let step = 0; step <= steps; step++) {
    const c = 1 - (depth * step) / steps;
    add("path", { class: "grid", d: `M${left} ${down(c)}H${right}` });
    const place = { x: left - 6, y: down(c), dy: 5, "text-anchor": "end" };
    add("text", place, `${(100 * c).toFixed(decimals)}%`);
  }
  for (const p of [0, 0.25, 0.5, 0.75, 1]) {
    add("text", { x: across(p), y: bottom + 20, "text-anchor": "middle" }, p);
  }
  add("text", { x: across(0.5), y: bottom + 39, "text-anchor": "middle" }, "true proportion p");
  add("path", { class: "curve", d: `M${points.map(([p, c]) => `${across(p)} ${down(c)}`).join("L")}` });
  add("path", { class: "level", d: `M${left} ${down(1 - alpha)}H${right}` });
}
