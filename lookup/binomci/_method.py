"""The name under which pickles of commit 6415b65 look for `Method`."""

from typing import Any

from binomci import _methods


class Method:
    """Turns into today's record of the same name as it is loaded."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(_methods.find_method(state["name"])))
        self.__class__ = _methods.Method  # type: ignore[assignment]
