"""How the set-up script talks to its user."""

import sys


class SetupError(Exception):
    """Set-up cannot go on. The message gives the cause and the remedy."""


def log(message: str) -> None:
    # Standard output belongs to the command that runs afterwards.
    print(message, file=sys.stderr, flush=True)
