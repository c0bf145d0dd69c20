"""Putting the library's errors and warnings in the words of the command line.

The library gives its advice as data: see `binomci._words._messages`. Where Python's words name a
parameter or a function, the words here name an option or a command.
"""

from collections.abc import Mapping

from binomci._words._messages import Alternative, Given, LargestN, Message, Parameter, Remedy
from binomci._words._phrases import shown
from binomci_generator._arguments import Flag

# The options for each parameter that has no option of its own name. The first of them that the
# command has is used.
_OPTIONS = {
    "bound": ("--above",),
    "confidence_level": ("--level",),
    "p": ("--p", "--null"),
    "p_first_only": ("--first-only",),
    "p_second_only": ("--second-only",),
}
_ALTERNATIVES = {
    Alternative.ANYTIME_INTERVAL: "use `binomci interval --anytime`",
    Alternative.ANYTIME_DIFFERENCE: "use `binomci difference --anytime`",
    Alternative.ANYTIME_RATIO: "use `binomci ratio --anytime`",
    Alternative.MISSING_VALUE: "leave it out or empty",
    Alternative.PAIRED_PLAN: (
        "give --first-only and --second-only in place of --p1, --p2 and --kind"
    ),
    Alternative.SCORES: "use `binomci interval --scores` or `binomci tally --scores`",
    Alternative.SEEDED_INTERVAL: "use `binomci interval --seed`",
    Alternative.SINGLE_INTERVALS: "use `binomci interval`",
    Alternative.STRATA: (
        "give the counts of several strata, as in `binomci difference 3/20 5/20 8/30 9/30`, or "
        "their column to `binomci tally --strata`"
    ),
    Alternative.WEIGHTS: "use `binomci tally --weights`",
}


def in_the_commands_words(message: Message, options: Mapping[str, str]) -> str:
    """Return a message as one command words it.

    `options` maps each option of the command to the name by which the user knows it. A parameter
    that the command has no option for keeps Python's words.
    """
    return str(message.mapped(lambda part: _words(part, options)))


def _words(part: object, options: Mapping[str, str]) -> object:
    match part:
        case Parameter(name) if option := _option(name, options):
            return option
        case Given(name, text) if option := _option(name, options):
            return f"{option} {text}"
        case Remedy(name, value) if option := _option(name, options):
            return f"{option} {value if part.is_a_name else shown(value)}"
        case Remedy("kind", kind):  # each kind of comparison has a command of its own
            return f"`binomci {kind}`"
        case Flag(option):
            return options.get(option, option)
        case LargestN(n):
            return f"which is {n}"
        case Alternative():
            return _ALTERNATIVES[part]
    return part


def _option(parameter: str, options: Mapping[str, str]) -> str | None:
    candidates = _OPTIONS.get(parameter, [f"--{parameter.replace('_', '-')}"])
    return next((options[option] for option in candidates if option in options), None)
