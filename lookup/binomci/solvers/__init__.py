"""The methods, in a folder for each problem that they solve. Nothing here is public.

A solver is a plain function, or an instance of a subclass of `Solver`. A plain function for one
proportion receives float64 arrays with 0 <= x <= n and n >= 1. Its caller silences floating-point
warnings, sets the edges, and clips to [0, 1]. A function that is decorated with a class of
`_one_group/_logit_solvers.py` takes other arguments and returns logits, as that class explains.

Some solvers exist twice, because numpy is fast for many rows and slow for one. The file for one row
ends in `_floats.py`, and its twin for many rows ends in `_arrays.py`. Read the file for one row
first. It needs the standard library alone. It writes constants as floats, because Python is quicker
when both operands are floats. If a method's record has `_scalar`, the function for one row has the
same name as its twin, and a comparison's p-value has that name followed by `_p_value`.

To keep their digits, solvers share these habits:

- Limits are solved as logits t, since expit(t) and expit(-t) give both p and 1 - p to full relative
  precision. They are solved from the missed probability, since alpha may be 1e-12.
- The two shared root finders accept a root only after a step from a small residual, or in a narrow
  bracket across which the sign changes; otherwise they raise. A short step is no proof, since the
  slope is huge next to a pole. Plain Newton steps are for convex equations only.
- Cusps come from Stirling's series, since a difference of `gammaln` loses half its digits at
  large n.
- A p-value is the tail at which a limit equals the null, taken from the statistic itself. So it
  keeps its digits down to 1e-300.
"""
