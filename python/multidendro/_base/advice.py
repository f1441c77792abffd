"""Messages that know which options they advise, so that each front end can spell them its way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


class Option(NamedTuple):
    name: str  # as a Python keyword
    value: object = None  # None advises the option as such


@dataclass(frozen=True)
class Advice:
    template: str  # has {} for each option, and never holds the user's data
    options: tuple[Option, ...]
    in_python: str | None  # where Python's way out is something else than these keywords

    def spelled(self, spell: Callable[[Option], str]) -> str:
        return self.template.format(*map(spell, self.options))

    def __str__(self) -> str:
        return self.spelled(_as_keyword) if self.in_python is None else self.in_python


def _as_keyword(option: Option) -> str:
    return option.name if option.value is None else f"{option.name}={option.value!r}"


class Message:
    """Text and advice, joined with +. As a string, it speaks to a Python user."""

    def __init__(self, *parts: str | Advice) -> None:
        self.parts = parts

    def __add__(self, other: str | Message) -> Message:
        return Message(*self.parts, *(other.parts if isinstance(other, Message) else [other]))

    def __radd__(self, other: str) -> Message:
        return Message(other, *self.parts)

    def __str__(self) -> str:
        return "".join(map(str, self.parts))

    def spelled(self, spell: Callable[[Option], str]) -> str:
        return "".join(x if isinstance(x, str) else x.spelled(spell) for x in self.parts)


def advise(
    template: str, *options: str | tuple[str, object], in_python: str | None = None
) -> Message:
    """As in ``advise("use {} or {}", "fill", ("header", False))``."""
    named = tuple(Option(x) if isinstance(x, str) else Option(*x) for x in options)
    return Message(Advice(template, named, in_python))
