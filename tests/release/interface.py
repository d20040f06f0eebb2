"""Describe the public interface. At a release, `python interface.py > 0.2.json` records it."""

import argparse
import dataclasses
import inspect
import json

import spcoef
from spcoef._cli.parser import build_parser


def parameters(function):
    """Each parameter as text: `*` marks a keyword, and `=` a default."""
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + f"={p.default!r}" * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
    ]


def public_objects():
    for module in spcoef, spcoef.generators, spcoef.plot:
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def flags(command):
    return [
        f"{flag} {choice}".strip()
        for action in command._actions
        for flag in action.option_strings
        for choice in ("", *(action.choices or ()))
    ]


def describe():
    calls, members = {}, {}
    for name, value in public_objects():
        if inspect.isfunction(value):
            calls[name] = parameters(value)
        elif inspect.isclass(value):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            members[name] = [field.name for field in fields if field.name[0] != "_"]
            for method, function in inspect.getmembers(value, inspect.isfunction):
                if method[0] != "_":
                    calls[f"{name}.{method}"] = parameters(function)
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        "calls": calls,
        "fields": members,
        "flags": {name: flags(command) for name, command in commands.choices.items()},
    }


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n' + ",\n".join(f' "{k}": {json.dumps(v)}' for k, v in items.items()) + "\n}"
        for part, items in describe().items()
    )
    print("{" + ",\n".join(parts) + "}")
