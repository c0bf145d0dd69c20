"""SciPy's special functions, with types.

numpy picks `exp`, `log` and `arctan2` by the processor's vector instructions, and the last bit
differs between them. The ones here call the C library, so that the nodes of a mixed
cluster write the same bytes.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from binomci._arrays._betainc import betainc as betainc
from binomci._arrays._betainc import betaincc as betaincc
from binomci._arrays._types import Floats

_Ufunc: TypeAlias = Callable[..., Floats]

betaln: _Ufunc = special.betaln
expit: _Ufunc = special.expit
expm1: _Ufunc = special.expm1
gammainc: _Ufunc = special.gammainc
gammaincc: _Ufunc = special.gammaincc
gammainccinv: _Ufunc = special.gammainccinv
gammaincinv: _Ufunc = special.gammaincinv
gammaln: _Ufunc = special.gammaln
log1p: _Ufunc = special.log1p
log_expit: _Ufunc = special.log_expit
logit: _Ufunc = special.logit
ndtr: _Ufunc = special.ndtr
ndtri: _Ufunc = special.ndtri
stdtr: _Ufunc = special.stdtr
stdtrit: _Ufunc = special.stdtrit
xlog1py: _Ufunc = special.xlog1py
xlogy: _Ufunc = special.xlogy
_boxcox: _Ufunc = special.boxcox
_inv_boxcox: _Ufunc = special.inv_boxcox


def log(value: Any) -> Floats:
    """The natural logarithm."""
    return _boxcox(value, 0.0)


def exp(value: Any) -> Floats:
    """The exponential."""
    return _inv_boxcox(value, 0.0)


def arctan2(y: Floats, x: Floats) -> Floats:
    """The angle of the point (x, y)."""
    angle: Floats = np.log(x + 1j * y).imag
    return angle
