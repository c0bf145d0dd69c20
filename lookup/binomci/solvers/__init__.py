"""The methods, one family a file: plain functions, or the classes of `_solver.py`.

Nothing here is public. A function for one proportion receives float64 arrays with 0 <= x <= n and
n >= 1. Its caller silences floating-point warnings, sets the edges, and clips to [0, 1].

To keep their digits, solvers share these habits:

- Limits are solved as logits, and from the missed probability, since alpha may be 1e-12.
- The two shared root finders accept a root only after a step from a small residual, or in a narrow
  bracket across which the sign changes; otherwise they raise. A short step is no proof, since the
  slope is huge next to a pole. Plain Newton steps are for convex equations only.
- Cusps come from Stirling's series, since a difference of `gammaln` loses half its digits at
  large n.
- A p-value is the tail at which a limit equals the null, taken from the statistic itself. So it
  keeps its digits down to 1e-300.
"""
