"""The command for the size of a study."""

from functools import partial
from typing import Annotated

from typer import Option

from binomci_generator._commands import options
from binomci_generator._commands.options import level_options, proportion, whole
from binomci_generator._commands.terminal import working


def sample_size(
    width: Annotated[
        float | None, Option(parser=proportion, metavar="NUMBER", help="The target for high - low.")
    ] = None,
    p: Annotated[
        float | None,
        Option(
            "--p", parser=proportion, metavar="NUMBER", help="Bound the expected width at this p."
        ),
    ] = None,
    above: Annotated[
        float | None,
        Option(parser=proportion, metavar="NUMBER", help="Instead, show that p is above this."),
    ] = None,
    failures: Annotated[
        int | None, Option(parser=whole, metavar="NUMBER", help="Failures to allow with --above.")
    ] = None,
    method: options.Method = "lco",
    level: options.Level = None,
    alpha: options.Alpha = None,
    side: Annotated[str | None, Option(help="With --above: lower (default) or two-sided.")] = None,
    population: Annotated[
        int | None, Option(parser=whole, metavar="N", help="With --above: the size of the lot.")
    ] = None,
) -> None:
    """Print the number of trials that a study needs."""
    from binomci import evaluation

    asked = {"method": method, **level_options(level, alpha)}
    if (
        width is not None
        and (above, failures, population) == (None,) * 3
        and side in (None, "two-sided")
    ):
        search = partial(evaluation.sample_size, width, p=p)
    elif above is not None and (width, p) == (None, None):
        search = partial(evaluation.trials_to_demonstrate, above)
        asked |= {"failures": failures or 0, "side": side or "lower", "population": population}
    else:
        raise ValueError(
            "give either --width W [--p P], or --above B [--failures K] [--side S] [--population N]"
        )
    with working("Searching"):
        trials = search(**asked)
    print(trials)
