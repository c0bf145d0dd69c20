// Reading the form, and saying what is wrong with it.
"use strict";

const MAX_LIVE_N = 1e15;

const element = (id) => document.getElementById(id);
const { methods, chunkStarts } = JSON.parse(element("catalogue").textContent);

// An error for the visitor to read. `field` is the id of the field that is wrong, if one is.
class Mistake extends Error {
  constructor(message, field) {
    super(message);
    this.field = field;
  }
}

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
}

function offerChoices(name, alpha) {
  offer("method", methods.map((own) => new Option(own.title, own.name)), name, "Choose a method");
  const method = methodNamed(name) ?? methods[0];
  const options = method.levels.map((level) => new Option(level.label, level.alpha));
  offer("alpha", options, levelAt(method, alpha)?.alpha ?? alpha, levelLabel(alpha));
}

// Reads 1234, 1,234, 1234.0 or 1e6. Any other comma may be a decimal mark, and 1.000 may be a thousand.
function count(id, name) {
  const text = element(id).value.trim();
  if (text === "") throw new Mistake(`Type the number of ${name}.`, id);
  const number = Number(text.replaceAll(",", ""));
  const isWritten = /^((\d+|[1-9]\d{0,2}(,\d{3})+)(\.0+)?|\d+(\.\d+)?e\+?\d+)$/i.test(text);
  if (!isWritten || /^[1-9]\d{0,2}\.000$/.test(text) || number % 1 > 0) {
    throw new Mistake(`The number of ${name} must be a whole number, such as 20 or 1,234; “${text}” is not.`, id);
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
  if (!method) throw new Mistake(`This site has no method “${name}”. Choose one from the list.`, "method");
  const [x, n, level] = [count("x", "successes"), count("n", "trials"), levelAt(method, alpha)];
  if (!level) {
    const lack = `${method.title} has no table here at the level ${levelLabel(alpha)}.`;
    throw new Mistake(lack + wayForward(method, alpha, n), "alpha");
  }
  if (n < 1 || n > reachOf(method, level)) {
    const range = SOLVERS.has(name) ? "This method takes n from 1 to 10^15" : `This table has n from 1 to ${level.maxN}`;
    throw new Mistake(`${range}, so n = ${n} is out of range.${wayForward(method, alpha, n)}`, "n");
  }
  if (x > n) throw new Mistake(`There cannot be more successes (${x}) than trials (${n}).`, "x");
  return [method, level, x, n];
}
