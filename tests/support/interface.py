"""The public interface as plain data, so that a release can be compared with a later one.

`python -m tests.support.interface > tests/released/NAME.json` records a release.
"""

import argparse
import contextlib
import inspect
import json
from unittest import mock

import fifstudio
from fifstudio.cli import main

MEMBERS = ("__call__", "sample", "dimension", "smoothness", "error_bound", "replace")


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default).partition("(")[0]]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def signatures():
    found = {}
    for name in fifstudio.__all__:
        public = getattr(fifstudio, name)
        found[name] = parameters(public.__init__ if inspect.isclass(public) else public)
        if inspect.isclass(public) and issubclass(public, fifstudio.Model):
            found |= {f"{name}.{member}": parameters(getattr(public, member)) for member in MEMBERS}
    return found


def flags(*command):
    """Each flag or positional argument: how many values it takes, whether it is required, and its choices."""
    with (
        mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as asked,
        contextlib.suppress(SystemExit),
    ):
        main([*command, "--help"])
    return {
        name: [action.nargs, action.required, list(action.choices or ())]
        for action in asked.call_args.args[0]._actions
        for name in action.option_strings or [action.metavar]
    }


if __name__ == "__main__":
    from fifstudio.cli.main import _COMMANDS

    commands = {name: flags(*name.split()) for name in ("", *_COMMANDS)}
    lines = (
        f'"{title}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) + "\n}"
        for title, part in (("signatures", signatures()), ("commands", commands))
    )
    print("{" + ",\n".join(lines) + "}")
