"""The `binomci` command."""

import io
import logging
import os
import signal
import sys

from binomci_generator._commands.app import app
from binomci_generator._commands.terminal import in_words


def main() -> None:
    """Run the command line, and turn a user's mistake into one message."""
    log = logging.getLogger("binomci")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    # Nothing here needs BLAS's threads, and starting them takes time on every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # These end a command as Ctrl-C does, so that it removes its temporary files.
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) == signal.SIG_DFL:
            signal.signal(stop, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # a code page may lack a letter
    try:
        app(prog_name="binomci")
    except (ValueError, OSError, ModuleNotFoundError) as error:
        sys.exit(f"Error: {in_words(error)}")


if __name__ == "__main__":
    main()
