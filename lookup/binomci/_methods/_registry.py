"""Finding a method by name, and checking a request against its record."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from binomci._concurrency._locks import importing
from binomci._kinds._catalogue import KINDS, find_kind
from binomci._kinds._record import Auto
from binomci._methods._catalogue import CATALOGUE
from binomci._methods._comparisons import COMPARISONS
from binomci._methods._levels import resolve_alpha
from binomci._methods._listing import Listing
from binomci._methods._record import Method
from binomci._words._messages import Given, LargestN, Message, Remedy
from binomci._words._phrases import as_name, shown

Side: TypeAlias = Literal["two-sided", "lower", "upper"]
SIDES = get_args(Side)
_SIDES_OF_TESTS = {"greater": "lower", "less": "upper"}


_METHODS = {
    kind: MappingProxyType(
        Listing({m.name: m for m in (*CATALOGUE, *COMPARISONS) if m.kind == kind})
    )
    for kind in KINDS
}
_BY_ANY_NAME = {
    kind: {name: method for method in own.values() for name in (method.name, *method.aliases)}
    for kind, own in _METHODS.items()
}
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


class Options(NamedTuple):
    """The options of a call, as the caller spelt them."""

    method: Any
    confidence_level: Any
    alpha: Any
    side: Any
    workers: Any


class Request(NamedTuple):
    """The two-sided procedure that answers a call, and the side of it that is wanted."""

    method: Method
    alpha: float
    side: str = "two-sided"
    planned: tuple[int, ...] = ()
    """For repeated looks, the trials that are planned in each group, if there is a plan."""

    @property
    def stated_alpha(self) -> float:
        """As it was asked for, and not doubled for one side."""
        return self.alpha if self.side == "two-sided" else self.alpha / 2


def methods(kind: str = "proportion") -> Mapping[str, Method]:
    """All methods for one kind of interval, by canonical name.

    Parameters
    ----------
    kind : str, default "proportion"
        Or "difference", "ratio", "odds-ratio", "paired-difference", "population", "anytime",
        "anytime-difference", "anytime-ratio", "stratified-difference", "stratified-ratio",
        "stratified-odds-ratio" or "scores".

    Returns
    -------
    mapping of str to Method
        Read-only, in the order of their families. It prints with the recommended ones first.

    Examples
    --------
    >>> import binomci
    >>> binomci.methods()["lco"].strict
    True
    >>> print(binomci.methods("odds-ratio"))
    Recommended (* guarantees its level)
      conditional*  The default
    Other methods
      conditional  mid-p
      score        miettinen-nurminen
      formula      woolf
    """
    return _METHODS[find_kind(kind).name]


def has_method(name: str, kind: str) -> bool:
    """Whether `find_method` knows this name."""
    return as_name(name) in _BY_ANY_NAME[kind] or is_auto(name, kind)


def is_auto(name: object, kind: str) -> bool:
    """Whether this name leaves the method to the sizes."""
    return _auto(name, kind) is not None


def _auto(name: object, kind: str) -> Auto | None:
    return KINDS[kind].auto if isinstance(name, str) and as_name(name) == "auto" else None


def find_method(name: object, kind: str = "proportion") -> Method:
    """The method with this name or alias, in any letter case and with any word separator."""
    if not isinstance(name, str):
        example = next(iter(_METHODS[kind]))
        raise TypeError(f"method must be a name, such as {example!r}; got {name!r}")
    if (key := as_name(name)) in _BY_ANY_NAME[kind]:
        return _BY_ANY_NAME[kind][key]
    for other in KINDS.values():
        if other.how_to_ask and other.base_kind == kind and key in _BY_ANY_NAME[other.name]:
            raise ValueError(Message(key, " ", other.how_to_ask))
    if KINDS[kind].design.stratified and has_method(key, KINDS[kind].base_kind):
        raise ValueError(
            f"{key} has no stratified form, and adding the strata up could mislead; use "
            f"{', '.join(_METHODS[kind])}{_on_a_guarantee_for_strata(kind)}"
        )
    if kind != "proportion":
        owners = [other for other in KINDS if key in _BY_ANY_NAME[other]]
        known = f", though it is one of kind {owners[0]}" if owners else ""
        raise ValueError(
            f"unknown method {name!r} of kind {kind}{known}; use {', '.join(_METHODS[kind])}"
        )
    if key not in _HINTS and (owners := [k for k in KINDS if key in _METHODS[k]]):
        raise ValueError(
            f"{key} is a method of kind {owners[0]}, and not for a plain proportion; leave the "
            "method out, or choose one from `binomci methods`"
        )
    nearest = ", ".join(_probably_meant(key[:100]))
    raise ValueError(
        f"unknown method {name!r}; the nearest are {nearest} (`binomci methods` lists all)"
    )


def _on_a_guarantee_for_strata(kind: str) -> str:
    if any(method.strict for method in _METHODS[kind].values()):
        return ""
    return ". These are approximate: with strata, only the odds ratio has a guaranteed level"


def _probably_meant(key: str) -> list[str]:
    with importing():
        from difflib import get_close_matches

    def letters(name: str) -> str:
        return "".join(filter(str.isalnum, name))

    known = {name: method.name for name, method in _BY_ANY_NAME["proportion"].items()}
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


def cost_per_row(name: str, kind: str = "proportion") -> int:
    """The time that a method takes for a row, with LCO's as 1."""
    return _METHODS[kind][name]._cost


def solver_name(method: Method) -> tuple[str, str]:
    """The module below `binomci.solvers` that has a method's solver, and its name there."""
    name = method.name if method.kind == "proportion" else f"{method.name}-{method.kind}"
    return method._module, name.replace("-", "_")


def check_side(side: object) -> None:
    """Refuse what is no side."""
    if not isinstance(side, str) or side not in SIDES:
        # "greater" sounds like "upper", but a test against greater values gives a lower bound.
        meant = _SIDES_OF_TESTS.get(side.lower()) if isinstance(side, str) else None
        message = Message(
            Given("side", repr(side)),
            " is not one of 'two-sided', 'lower' (for a lower bound alone, which can show that the "
            "true value is above another) and 'upper' (for an upper bound alone)",
        )
        if meant:
            hint = f". For the {side!r} of SciPy and R, give "
            message = Message(message, hint, Remedy("side", meant))
        raise ValueError(message)


def resolve_request(
    method: object,
    confidence_level: object,
    alpha: object,
    side: object = "two-sided",
    kind: str = "proportion",
) -> Request:
    """Check the options of a call, and reduce a one-sided bound to a two-sided procedure."""
    record, value = find_method(method, kind), resolve_alpha(confidence_level, alpha)
    check_side(side)
    if side != "two-sided" and not (record.equal_tailed or record.strict):
        raise ValueError(
            Message(
                f"{record.name} does not split alpha between the tails, so it has no ",
                Given("side", repr(side)),
                "; use clopper-pearson, mid-p or jeffreys",
            )
        )
    if not record.min_alpha <= value <= record.max_alpha:
        raise ValueError(
            f"{record.name} takes alpha from {record.min_alpha:g} to {record.max_alpha:g}, "
            f"not {value!r}; lco-adjusted and mid-p take any alpha from 1e-12 to 0.5"
        )
    if side == "two-sided":
        return Request(record, value, str(side))
    bound = record if record.equal_tailed else _METHODS[kind][KINDS[kind].one_sided_method]
    return Request(bound, 2 * value, str(side))


class Choice(NamedTuple):
    """The request that answers up to some size, and the one that answers beyond it."""

    small: Request
    large: Request
    small_up_to: int
    """The largest size that `small` answers."""
    by_default: bool = False
    """Whether no method was named."""

    def at(self, size: float) -> Request:
        """The one for the larger of two groups, or for a number of pairs."""
        return self.small if size <= self.small_up_to else self.large

    def is_approximate_default(self, request: Request) -> bool:
        """Whether one of its requests promises no level, though the caller did not ask for it."""
        return self.by_default and not keeps_level(request.method)


def resolve_choice(
    kind: str, method: object, confidence_level: object, alpha: object, side: object
) -> Choice:
    """As `resolve_request`, with "auto" for the kinds that have it."""
    if auto := _auto(method, kind):
        *names, small_up_to = auto
        small, large = (resolve_request(n, confidence_level, alpha, side, kind) for n in names)
        return Choice(small, large, small_up_to, by_default=True)
    request = resolve_request(method, confidence_level, alpha, side, kind)
    return Choice(request, request, request.method.max_n)


def keeps_level(method: Method) -> bool:
    """Whether it is strict, or believed to be, so that its limits must be rounded outward."""
    return method.strict or bool(method._belief)


def belief(method: Method, level: str) -> str:
    """What is said of the coverage of a method that keeps its level, and is not strict."""
    return method._belief.format(level=level)


def check_n(method: Method, n: float, name: str = "n", advised: Sequence[str] = ()) -> None:
    """Refuse a number of trials that is beyond the method.

    `advised` names the methods to suggest for such an n, if the caller lacks the usual ones.
    """
    if n <= method.max_n:
        return
    kind = KINDS[method.kind]
    usual = kind.methods_for_large_n if keeps_level(method) else kind.approximations_for_large_n
    others = (_METHODS[method.kind][other] for other in advised or usual)
    if able := [other for other in others if n <= other.max_n]:
        weaker = keeps_level(method) and not keeps_level(able[0])
        remedy = f"{able[0].name} reaches that n{', but is approximate' * weaker}"
    else:
        remedy = kind.advice_beyond_all_methods
    size = shown(int(n) if n % 1 == 0 else n) if n < 1e18 else "10^18 or more"
    called = method._called or method.name
    raise ValueError(
        Message(
            Given(name, size),
            f" is above the limit of {called}, ",
            LargestN(method.max_n),
            f"; {remedy}",
        )
    )
