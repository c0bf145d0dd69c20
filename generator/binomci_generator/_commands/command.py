"""The class of every subcommand, which watches its options and words its errors and warnings."""

import logging
import re
import warnings
from typing import Any

from typer.core import TyperCommand

# Two runs of `annotate` in a chain are no remedy for one of these options that is given twice.
_ABOUT_THE_FILES = "--out", "--prefix", "--decimal", "--delimiter", "--encoding", "--sheet"

_log = logging.getLogger("binomci")


class Command(TyperCommand):
    """A command that warns of a repeated option, and names its own options in any message."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Warn of each option that takes one value and was given several."""
        given = [word.partition("=")[0] for word in args]
        names = {name for parameter in self.params for name in parameter.opts}
        # A negative count should be told that it is negative, not that it is an unknown option.
        unknown = [word for word in given if word.startswith("-") and word not in names]
        ctx.ignore_unknown_options = all(re.match(r"-[\d.]|-inf", word) for word in unknown)
        for parameter in self.params:
            single = not (parameter.multiple or getattr(parameter, "is_flag", False))
            times = sum(map(given.count, parameter.opts))
            if single and (name := parameter.opts[0]).startswith("--") and times > 1:
                chain = (
                    f" For both, chain two runs: binomci annotate ... {name} A --prefix a_ | "
                    f"binomci annotate ... {name} B --prefix b_"
                )
                advice = chain if self.name == "annotate" and name not in _ABOUT_THE_FILES else ""
                _log.warning(
                    "Warning: %s is given more than once, and the last one counts.%s",
                    name,
                    " For several, give --also-success." if name == "--success" else advice,
                )
        ctx.meta["options"] = {
            parameter.opts[0]: next((o for o in parameter.opts if o in given), parameter.opts[0])
            for parameter in self.params
        }
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        """Run the command, and put the library's errors and warnings in its words."""
        from binomci._words._messages import Message, message_of
        from binomci_generator._commands.wording import in_the_commands_words

        def worded(message: object) -> object:
            if isinstance(message, Message):
                return in_the_commands_words(message, ctx.meta["options"])
            return message

        def word_the_arguments(record: logging.LogRecord) -> bool:
            if isinstance(record.args, tuple):
                record.args = tuple(map(worded, record.args))
            return True

        def show(message: Warning | str, *_: Any, **__: Any) -> None:
            text = message_of(message) if isinstance(message, Warning) else message
            _log.warning("Warning: %s", text)

        # A command owns its process, so it alone decides how Python's warnings are shown.
        warnings.showwarning = show
        _log.addFilter(word_the_arguments)
        try:
            return super().invoke(ctx)
        except ValueError as error:
            raise ValueError(worded(message_of(error))) from None
        finally:
            _log.removeFilter(word_the_arguments)
