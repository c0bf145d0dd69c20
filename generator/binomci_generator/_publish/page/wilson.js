// Wilson's score interval, which needs no table.
"use strict";

// The z with alpha / 2 above it.
function criticalZ(alpha) {
  const upperTail = (z) => {
    const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
    let sum = 0;
    if (z < 1.5) {
      for (let term = z, k = 3; term > 1e-18; term *= (z * z) / k, k += 2) sum += term;
      return 0.5 - density * sum;
    }
    for (let k = 300; k > 0; k--) sum = k / (z + sum); // Laplace's continued fraction
    return density / (z + sum);
  };
  let [left, right] = [0, 8];
  for (let step = 0; step < 60; step++) {
    const middle = (left + right) / 2;
    [left, right] = upperTail(middle) > alpha / 2 ? [middle, right] : [left, middle];
  }
  return left;
}

function wilsonIntervals(n, alpha) {
  const z = criticalZ(alpha);
  return (x) => {
    const far = x + (z * z) / 2 + z * Math.sqrt((x * (n - x)) / n + (z * z) / 4);
    return [(x * x) / (n * far), x === n ? 1 : Math.min(far / (n + z * z), 1)];
  };
}
