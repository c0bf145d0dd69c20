// binomci: the LCO confidence interval for a binomial proportion (Schilling and Doi, 2014).
// One file, with no dependencies, for browsers and for Node. MIT licence.
// The solver follows _lco_floats.py of the Python package, which has the reasons.

const MAX_N = 1e15;
const [MIN_ALPHA, MAX_ALPHA] = [1e-12, 0.5];

/**
 * @typedef {object} Interval
 * @property {number} low
 * @property {number} high
 */

/**
 * @typedef {object} Level One of the two; 95% if neither is given.
 * @property {number | null} [confidenceLevel] Such as 0.95.
 * @property {number | null} [alpha] One minus the level, from 1e-12 to 0.5.
 */

/**
 * The interval for x successes in n trials. It keeps its level at every proportion, and of all that
 * do, it is the shortest in total. If you round it, round `low` down and `high` up.
 *
 * @param {number | bigint | null} x The successes.
 * @param {number | bigint | null} n The trials, up to 10^15.
 * @param {Level} [options]
 * @returns {Interval} NaN limits if n is 0, or if a count is null or NaN.
 * @throws {RangeError} For an impossible count or level, where Python raises ValueError.
 * @throws {TypeError} For what is no number, and for an unknown option.
 * @example
 * interval(3, 20, { confidenceLevel: 0.99 }); // { low: 0.0227..., high: 0.4458... }
 */
export function interval(x, n, options = {}) {
  const alpha = alphaOf(options);
  const [successes, trials] = checkedCounts(numberOf("x", x), numberOf("n", n));
  if (!(trials > 0 && successes >= 0)) return { low: NaN, high: NaN };
  return {
    low: limitsAt(successes, trials, alpha)[0],
    high: limitsAt(trials - successes, trials, alpha)[1],
  };
}

function shown(value) {
  return typeof value === "string" ? `'${value.slice(0, 80)}'` : String(value);
}

function numberOf(name, value) {
  if (value === null) return NaN;
  if (typeof value === "number" || typeof value === "bigint") return Number(value);
  if (value === undefined) throw new TypeError(`${name} is undefined; give a count, or null for a missing one`);
  if (typeof value === "object") throw new TypeError(`${name} is an object, not a count; give one number, and for many use map`);
  throw new TypeError(`${name}=${shown(value)} is a ${typeof value}, not a count; convert it to a number`);
}

// A count is made whole where only rounding can have parted it from that, as for 0.57 * 100.
function withoutNoise(count, least) {
  const whole = Math.round(count) + 0;
  return Math.abs(count - whole) <= Math.min(1e-12 * Math.max(Math.abs(whole), least), 0.2) ? whole : count;
}

function checkedCounts(givenX, givenN) {
  const n = withoutNoise(givenN, 1);
  const x = withoutNoise(givenX, Math.min(Math.max(n / 1000 || 1, 1), 1e9));
  for (const [name, count] of Object.entries({ n, x })) {
    if (count < 0 || count === Infinity) {
      throw new RangeError(`${name}=${count} is not a count; if it stands for a missing value, put NaN there or leave it empty`);
    }
  }
  if (x > n) {
    throw new RangeError(
      `x=${x} is more than n=${n}; give the successes first and the trials second. ` +
        `If ${n} is the number of failures, the trials are ${x + n}`,
    );
  }
  if (n > 0 && n < 1) throw new RangeError(`n=${n} is less than one trial; give their number`);
  if (x % 1 > 0) throw new RangeError(`x=${x} is not a whole number. lco needs the number of successes, not their rate`);
  if (n % 1 > 0) throw new RangeError(`n=${n} is not a whole number. lco needs whole counts`);
  if (n > MAX_N && x >= 0) throw new RangeError(`n=${n} is above the limit of lco, max_n=${MAX_N}; no method goes past 10^15`);
  return [x, n];
}

// Alpha as the decimal that was meant: 0.05 for a level of 0.95 and for 1 - 0.95.
function alphaOf(options) {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new TypeError(`the options must be an object, such as { confidenceLevel: 0.95 }; got ${shown(options)}`);
  }
  const { confidenceLevel = null, alpha = null, ...others } = options;
  for (const name of Object.keys(others)) {
    throw new TypeError(`there is no option ${shown(name)}; give confidenceLevel or alpha`);
  }
  if (confidenceLevel === null && alpha === null) return 0.05;
  if (confidenceLevel !== null && alpha !== null) {
    throw new RangeError(`got both confidenceLevel=${shown(confidenceLevel)} and alpha=${shown(alpha)}; give one of them`);
  }
  const isAlpha = alpha !== null;
  const [name, value] = isAlpha ? ["alpha", alpha] : ["confidenceLevel", confidenceLevel];
  if (typeof value !== "number") {
    throw new TypeError(`${name} must be one number, such as ${isAlpha ? 0.05 : 0.95}; got ${shown(value)}`);
  }
  const exact = isAlpha ? value : 1 - value;
  const short = Number(exact.toFixed(12));
  const tolerance = 1 - (1 - exact) === exact ? 2 ** -53 : 1e-15 * exact;
  const result = Math.abs(short - exact) <= tolerance ? short : exact;
  if (result >= MIN_ALPHA && result <= MAX_ALPHA) return result;
  const allowed = isAlpha ? "1e-12 to 0.5" : "0.5 to 1 - 1e-12";
  throw new RangeError(`${name}=${value} is outside ${allowed}${probablyMeant(isAlpha, value)}`);
}

// For a percentage, or for a level given as alpha or the other way round.
function probablyMeant(isAlpha, value) {
  // A level up to 7, or an alpha such as 1.96, may be a number of standard deviations.
  const isPercentage = value < 100 && (value > 7 || (isAlpha && value >= 1 && (value * 10) % 1 === 0));
  const share = isPercentage ? value / 100 : value;
  const small = Math.min(share, 1 - share);
  if (!(small >= MIN_ALPHA)) return "";
  const [level, alpha] = [1 - small, small].map((number) => Number(number.toPrecision(12)));
  return `; did you mean confidenceLevel=${level} (that is, alpha=${alpha})?`;
}

// atanh(v) / v - 1, for v up to 1/3.
function oddSeries(v) {
  let total = 0;
  for (let power = v * v, divisor = 3; total + power / divisor !== total; divisor += 2) {
    total += power / divisor;
    power *= v * v;
  }
  return total;
}

// The error of Stirling's formula for ln Gamma(z), at whole z.
function stirlingError(z) {
  if (z < 32) return stirlingError(z + 1) + oddSeries(1 / (2 * z + 1));
  const r = 1 / (z * z);
  return (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / z;
}

function deviance(count, mean, surplus) {
  const v = surplus / (count + mean);
  if (Math.abs(v) < 0.2) return v * (surplus + 2 * count * oddSeries(v));
  return count * Math.log(count / mean) - surplus;
}

// The even part of the incomplete beta's continued fraction, left of the mean.
function fraction(a, b, p, q, surplus) {
  let total = (a * (surplus + 1)) / (a + 1);
  for (let m = 1, change = -1, ratio = 0; m === 1 || Math.abs(change) > 1e-16 * total; m++) {
    const place = a + 2 * m - 1;
    const shared = (m * (b - m) * p) / place;
    const numerator = ((a + m - 1) * (a + b + m - 1) * shared * p) / place;
    const denominator = m + shared + ((a + m) * (surplus + 1 + m * (1 + q))) / (place + 2);
    change *= -numerator * (ratio || 1);
    ratio = 1 / (denominator + numerator * ratio);
    change *= ratio;
    total += change;
  }
  return total;
}

const expit = (t) => (t < 0 ? Math.exp(t) / (1 + Math.exp(t)) : 1 / (1 + Math.exp(-t)));

// P(X >= k) at the logit t.
function atLeast(k, n, t) {
  const [a, b, size, p, q] = [k, n - k + 1, n + 1, expit(t), expit(-t)];
  const surplus = t < 0 ? a - size * p : size * q - b;
  const error = stirlingError(size) - stirlingError(a) - stirlingError(b);
  const exponent = error - deviance(a, size * p, surplus) - deviance(b, size * q, -surplus);
  const slope = Math.sqrt((a * b) / (2 * Math.PI * size)) * Math.exp(exponent);
  return surplus >= 0 ? slope / fraction(a, b, p, q, surplus) : 1 - slope / fraction(b, a, q, p, -surplus);
}

// The logit of the p at which outcomes k < x are equally likely.
function cusp(k, x, n) {
  const rest = (z) => (z - 0.5) * Math.log1p((x - k) / z) + (stirlingError(z + (x - k)) - stirlingError(z));
  const [b, d] = [x + 1, n - k + 1];
  return Math.sign(b - d) * Math.log(Math.max(b, d) / Math.min(b, d)) + (rest(k + 1) - rest(n - x + 1)) / (x - k);
}

// The logit of L(x), for x >= 1. JavaScript is quick enough to bisect for both K and the root.
function lcoLogit(x, n, alpha) {
  const miss = (k, t) => (k > 0 ? atLeast(n - k + 1, n, -t) : 0) + atLeast(x, n, t);
  const peak = (k) => (k > 0 ? cusp(k - 1, x - 1, n - 1) : -100);
  let k = 0;
  for (let tooShort = x; tooShort - k > 1; ) {
    const middle = Math.floor((k + tooShort) / 2);
    // A run of less than a standard deviation reaches no level, and its tails are slow to sum.
    const hopeless = (x - middle + 1) ** 2 < (middle * (n - x)) / n;
    if (hopeless || miss(middle, peak(middle)) > alpha * (1 - 1e-14)) tooShort = middle;
    else k = middle;
  }
  let [left, right] = [peak(k), cusp(k, x, n)];
  if (miss(k, right) <= alpha) return right;
  while (right - left > 2.3e-16 * (1 + Math.abs(left))) {
    const middle = (left + right) / 2;
    if (miss(k, middle) > alpha) right = middle;
    else left = middle;
  }
  return left;
}

// L(x) and U(n - x), moved outward by a few rounding steps so that shared limits overlap.
function limitsAt(x, n, alpha) {
  if (x === 0) return [0, 1];
  const exact = lcoLogit(x, n, alpha);
  const t = exact - Math.abs(exact) * 2 ** -50 - 2 ** -48;
  const small = expit(-Math.abs(t));
  const large = 1 - small;
  return t < 0 ? [small, large + Number(1 - large > small) * 2 ** -53] : [large - Number(1 - large < small) * 2 ** -53, small];
}
