// The address of the page, which holds the state of the form so that a lookup can be shared.
"use strict";

const PARAMETERS = ["method", "level", "alpha", "x", "n", "percent", "decimals"];
const YES = ["", "on", "true", "yes", "1"];
const NO = ["off", "false", "no", "0"];

// Alpha as text, from a level that is written as for the command: 0.99, 99 or 99%.
function alphaOfLevel(text) {
  const number = Number(text.replace(/%$/, ""));
  const level = text.endsWith("%") || (number >= 50 && number < 100) ? number / 100 : number;
  return level > 0 && level < 1 ? String(Number((1 - level).toFixed(14))) : text;
}

// Fills in the form from the address. Returns a sentence for each part of it that was not used.
function readAddress() {
  const query = new URLSearchParams(location.search);
  const remarks = [];
  const ignored = (name, reason) => remarks.push(`“${name}” in the address was ignored, because ${reason}.`);
  for (const name of new Set(query.keys())) {
    const [, ...others] = new Set(query.getAll(name));
    if (!PARAMETERS.includes(name)) ignored(name, `it is not ${either(PARAMETERS)}`);
    else for (const value of others) ignored(`${name}=${value}`, `${name} is given twice`);
  }

  const name = query.get("method") ?? methods[0].name;
  const method = methodNamed(name) ?? methods[0];
  const alpha = query.has("level") ? alphaOfLevel(query.get("level").trim()) : query.get("alpha");
  if (query.has("alpha") && alpha !== query.get("alpha") && Number(alpha) !== Number(query.get("alpha"))) {
    ignored("alpha", "the address also has a level");
  }
  offerChoices(name, alpha ?? (levelAt(method, 0.05) ?? method.levels[0]).alpha);

  const n = Math.min(20, ...method.levels.map((level) => level.maxN || 20));
  element("x").value = query.get("x") ?? Math.min(3, n);
  element("n").value = query.get("n") ?? n;

  const percent = query.get("percent")?.toLowerCase() ?? "off";
  element("percent").checked = YES.includes(percent);
  if (![...YES, ...NO].includes(percent)) ignored("percent", `“${percent}” is not true or false`);

  const decimals = query.get("decimals") ?? "";
  const choices = [...element("decimals").options].map((option) => option.value);
  element("decimals").value = choices.includes(decimals) ? decimals : "";
  if (!choices.includes(decimals)) ignored("decimals", `“${decimals}” is not from ${choices[1]} to ${choices.at(-1)}`);
  return remarks;
}

// `change` is "pushState" for a new entry in the history, or "replaceState".
function writeAddress(change, hash = "") {
  const query = new URLSearchParams(new FormData(element("query")));
  if (query.get("decimals") === "") query.delete("decimals");
  try {
    history[change](null, "", `?${query}${hash}`);
  } catch {
    // Safari limits how often the address may change; the answer does not depend on it.
  }
}
