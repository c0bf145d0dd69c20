"""One interval in plain floats, on the standard library alone.

Each solver is a function of (x, n, alpha), named as its method, and a comparison has a
`_p_value` beside it. Limits are solved as logits t, since expit(t) and expit(-t) give both p and
1 - p to full relative precision. Constants are written as floats because Python is quicker when
both operands are.
"""

from binomci.solvers._scalar._lco import TIE as TIE
from binomci.solvers._scalar._lco import lco as lco
from binomci.solvers._scalar._lco import lco_logit as lco_logit
from binomci.solvers._scalar._lco import run_lengths as run_lengths
from binomci.solvers._scalar._logits import ABSOLUTE_MARGIN as ABSOLUTE_MARGIN
from binomci.solvers._scalar._logits import RELATIVE_MARGIN as RELATIVE_MARGIN
from binomci.solvers._scalar._logits import RESIDUAL as RESIDUAL
from binomci.solvers._scalar._logits import critical_z as critical_z
from binomci.solvers._scalar._logits import normal_tail as normal_tail
from binomci.solvers._scalar._logits import parabolic_root as parabolic_root
from binomci.solvers._scalar._p_values import last_true as last_true
from binomci.solvers._scalar._p_values import p_value as p_value
from binomci.solvers._scalar._quantiles import UNDERFLOW as UNDERFLOW
from binomci.solvers._scalar._quantiles import clopper_pearson as clopper_pearson
from binomci.solvers._scalar._quantiles import gamma_quantile as gamma_quantile
from binomci.solvers._scalar._quantiles import jeffreys as jeffreys
from binomci.solvers._scalar._quantiles import quantile_logit as quantile_logit
from binomci.solvers._scalar._score import SETTLED as SETTLED
from binomci.solvers._scalar._score import mee_difference as mee_difference
from binomci.solvers._scalar._score import mee_difference_p_value as mee_difference_p_value
from binomci.solvers._scalar._score import (
    miettinen_nurminen_difference as miettinen_nurminen_difference,
)
from binomci.solvers._scalar._score import (
    miettinen_nurminen_difference_p_value as miettinen_nurminen_difference_p_value,
)
from binomci.solvers._scalar._score import multiplier_alone as multiplier_alone
from binomci.solvers._scalar._score import spread as spread
from binomci.solvers._scalar._score import wilson_reach as wilson_reach
from binomci.solvers._scalar._score_odds_ratio import (
    miettinen_nurminen_odds_ratio as miettinen_nurminen_odds_ratio,
)
from binomci.solvers._scalar._score_odds_ratio import (
    miettinen_nurminen_odds_ratio_p_value as miettinen_nurminen_odds_ratio_p_value,
)
from binomci.solvers._scalar._score_odds_ratio import odds_ratio_step as odds_ratio_step
from binomci.solvers._scalar._score_ratio import koopman_ratio as koopman_ratio
from binomci.solvers._scalar._score_ratio import koopman_ratio_p_value as koopman_ratio_p_value
from binomci.solvers._scalar._score_ratio import (
    miettinen_nurminen_ratio as miettinen_nurminen_ratio,
)
from binomci.solvers._scalar._score_ratio import (
    miettinen_nurminen_ratio_p_value as miettinen_nurminen_ratio_p_value,
)
from binomci.solvers._scalar._score_ratio import ratio_step as ratio_step
