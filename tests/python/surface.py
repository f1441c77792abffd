"""The public surface as plain data: names, parameters, defaults and flags."""

import argparse
import inspect

import multidendro as md
from multidendro._cli.arguments import build_parser
from multidendro.sklearn import MultiClustering


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [
        [x.name, x.kind.name, "required" if x.default is x.empty else repr(x.default)]
        for x in found
    ]


def describe(name, thing):
    if not inspect.isclass(thing):
        yield name, parameters(thing) if callable(thing) else "attribute"
    elif issubclass(thing, Warning):
        yield name, " ".join(base.__name__ for base in thing.__mro__[1:])
    else:
        own = (base for base in thing.__mro__ if base.__module__.startswith("multidendro"))
        for member in sorted({member for base in own for member in vars(base)}):
            value = getattr(thing, member)
            if not member.startswith("_") or (member.endswith("__") and inspect.isfunction(value)):
                yield from describe(f"{name}.{member}", value)


def python_surface():
    things = {name: getattr(md, name) for name in md.__all__} | {"MultiClustering": MultiClustering}
    return dict(entry for name, thing in things.items() for entry in describe(name, thing))


def command_surface():
    parser = build_parser()
    (commands,) = (x for x in parser._actions if isinstance(x, argparse._SubParsersAction))
    found = {}
    for command, each in {"multidendro": parser, **commands.choices}.items():
        for action in each._actions:
            for flag in action.option_strings or [action.dest]:
                found[f"{command} {flag}"] = {
                    "values": action.nargs,
                    "type": getattr(action.type, "__name__", None),
                    "default": repr(action.default),
                    "const": repr(action.const),
                    "required": action.required,
                    "choices": action.choices and list(action.choices),
                }
    return found
