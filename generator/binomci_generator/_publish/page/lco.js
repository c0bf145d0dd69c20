// LCO intervals beyond the tables. This follows binomci/solvers/_scalar, which has the reasons.
"use strict";

const MAX_LIVE_N = 1e15;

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

// The logit of L(x), for x >= 1. A browser is quick enough to bisect for both K and the root.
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

// [low, high], moved outward by a few rounding steps so that shared limits overlap.
function lcoInterval(x, n, alpha) {
  const limits = (successes) => {
    if (successes === 0) return [0, 1];
    const exact = lcoLogit(successes, n, alpha);
    const t = exact - Math.abs(exact) * 2 ** -50 - 2 ** -48;
    const small = expit(-Math.abs(t));
    const large = 1 - small;
    return t < 0 ? [small, large + (1 - large > small) * 2 ** -53] : [large - (1 - large < small) * 2 ** -53, small];
  };
  return [limits(x)[0], limits(n - x)[1]];
}
