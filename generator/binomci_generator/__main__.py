"""The `binomci` command."""

import io
import os
import sys

from binomci_generator._system._signals import ending_on_signals, raise_if_interrupted


def main() -> None:
    """Run the command line, and turn a user's mistake into one message."""
    with ending_on_signals():
        # These take long enough to import that Ctrl-C must already be handled.
        import logging

        from binomci_generator._commands.app import app
        from binomci_generator._commands.terminal import in_words

        raise_if_interrupted()
        log = logging.getLogger("binomci")
        log.addHandler(logging.StreamHandler())
        log.setLevel(logging.INFO)
        # Nothing here needs BLAS's threads, and starting them takes time on every core.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # A code page may lack a letter, and so may the ASCII of the C locale.
        if isinstance(sys.stdout, io.TextIOWrapper) and (
            sys.stdout.errors == "strict" or sys.stdout.encoding == "ascii"
        ):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            app(prog_name="binomci")
        except (ValueError, OSError, ModuleNotFoundError) as error:
            sys.exit(f"Error: {in_words(error)}")


if __name__ == "__main__":
    main()
