"""Finding a method by name, and checking a request against its record."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple, TypeAlias, get_args

from binomci._methods._catalogue import CATALOGUE
from binomci._methods._levels import resolve_alpha
from binomci._methods._record import Method
from binomci._methods._whole import shown

Side: TypeAlias = Literal["two-sided", "lower", "upper"]
SIDES = get_args(Side)

_METHODS = MappingProxyType({method.name: method for method in CATALOGUE})
_BY_ANY_NAME = {name: method for method in CATALOGUE for name in (method.name, *method.aliases)}
# Other programs' names that are too loose to be aliases.
_HINTS = {
    **dict.fromkeys(("binom.test", "binomtest", "binomial", "korn-graubard"), "clopper-pearson"),
    **dict.fromkeys(("prop.test", "score-cc", "yates", "newcombe"), "wilson-cc"),
    **dict.fromkeys(("ac", "agresti", "adjusted-wald", "plus-four", "add4"), "agresti-coull"),
    **dict.fromkeys(("lr", "lrt", "lik", "likelihood", "profile"), "likelihood-ratio"),
    **dict.fromkeys(("uniform", "kbuniform", "laplace"), "bayes-uniform"),
    **dict.fromkeys(("bayes", "bayesian", "kbjeffrey"), "jeffreys"),
    **{"logit": "logit-wald", "hpd": "jeffreys-hpd", "bca": "bootstrap-bca"},
    **{"bootstrap": "bootstrap-percentile", "bsc": "blyth-still-casella", "t": "student-t"},
    **{"feldman-cousins": "exact-lr", "z": "wald", "mse": "rmse"},
}


class Request(NamedTuple):
    """The two-sided procedure that answers a call, and the side of it that is wanted."""

    method: Method
    alpha: float
    side: str


def methods() -> Mapping[str, Method]:
    """All methods, by canonical name.

    Returns
    -------
    mapping of str to Method
        Read-only, in the order of their families.

    Examples
    --------
    >>> import binomci
    >>> binomci.methods()["lco"].strict
    True
    """
    return _METHODS


def find_method(name: object) -> Method:
    """The method with this name or alias, in any letter case and with any word separator."""
    if not isinstance(name, str):
        raise TypeError(f"method must be a name, such as 'lco'; got {name!r}")
    key = "-".join(name.lower().replace("_", " ").split())
    if key not in _BY_ANY_NAME:
        nearest = ", ".join(_probably_meant(key[:100]))
        raise ValueError(
            f"unknown method {name!r}; the nearest are {nearest} (`binomci methods` lists all)"
        )
    return _BY_ANY_NAME[key]


def _probably_meant(key: str) -> list[str]:
    from difflib import get_close_matches

    def letters(name: str) -> str:
        return "".join(filter(str.isalnum, name))

    known = {name: method.name for name, method in _BY_ANY_NAME.items()}
    reordered = {"-".join(reversed(name.split("-"))): meant for name, meant in known.items()}
    spellings = {letters(name): meant for name, meant in (reordered | known | _HINTS).items()}
    if (meant := _HINTS.get(key) or spellings.get(letters(key))) is not None:
        return [meant]
    matches = get_close_matches(letters(key), spellings, n=3, cutoff=0.5)
    return [*dict.fromkeys(spellings[match] for match in matches)] or [
        "lco",
        "clopper-pearson",
        "wilson",
    ]


def cost_per_row(name: str) -> int:
    """The time that a method takes for a row, with LCO's as 1."""
    return _METHODS[name]._cost


def solver_name(method: Method) -> tuple[str, str]:
    """The module below `binomci.solvers` that has a method's solver, and its name there."""
    return method._module, method.name.replace("-", "_")


def resolve_request(
    method: object, confidence_level: object, alpha: object, side: object = "two-sided"
) -> Request:
    """Check the options of a call, and reduce a one-sided bound to a two-sided procedure."""
    record, value = find_method(method), resolve_alpha(confidence_level, alpha)
    if not isinstance(side, str) or side not in SIDES:
        raise ValueError(
            f"side={side!r} is not one of 'two-sided', 'lower' (for [L, 1]) "
            "and 'upper' (for [0, U])"
        )
    if not record.min_alpha <= value <= record.max_alpha:
        raise ValueError(
            f"{record.name} takes alpha from {record.min_alpha:g} to {record.max_alpha:g}, "
            f"not {value!r}; lco-adjusted and mid-p take any alpha from 1e-12 to 0.5"
        )
    if side == "two-sided":
        return Request(record, value, side)
    if not (record.equal_tailed or record.strict):
        raise ValueError(
            f"{record.name} does not split alpha between the tails, so it has no side={side!r}; "
            "use clopper-pearson, mid-p or jeffreys"
        )
    return Request(record if record.equal_tailed else _METHODS["clopper-pearson"], 2 * value, side)


def check_n(method: Method, n: float) -> None:
    """Refuse a number of trials that is beyond the method."""
    if n <= method.max_n:
        return
    preferred = ("lco",) if method.strict else ("mid-p", "wilson")
    able = [name for name in preferred if n <= _METHODS[name].max_n]
    remedy = f"{able[0]} reaches that n" if able else "no method goes past 10^15"
    size = shown(int(n) if n % 1 == 0 else n) if n < 1e18 else "10^18 or more"
    raise ValueError(
        f"n={size} is above the limit of {method.name}, max_n={method.max_n}; {remedy}"
    )


def refuse_fraction(method: Method, description: str) -> ValueError:
    """The error for a count that is not whole."""
    return ValueError(
        f"{description} is not a whole number, which {method.name} needs; clopper-pearson takes "
        "weighted counts, and so do wilson and jeffreys, which are not strict; for one result per "
        "trial, with or without weights, use interval_from_outcomes"
    )
