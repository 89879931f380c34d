"""The `lconvex` command."""

import signal
import sys

from lconvex import _native


def main() -> int:
    # The command handles Ctrl-C itself, unless it is told to ignore it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # With -P, no file in the working directory can stand in for the package.
    return _native.command([sys.executable, "-P", "-m", "lconvex"], ["lconvex", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
