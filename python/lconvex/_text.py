"""Python's objects as the text that a config holds, and names as those objects again."""

import json
import math
import os
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from lconvex._errors import InputError

WHOLE_FLOAT = re.compile(r"-?\d{1,40}(\.\d+|(\.\d+)?[eE][-+]?\d{1,2})", re.ASCII)


def is_missing(value: object) -> bool:
    """None, NaN, or one of the marks of pandas and of masked arrays."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def printable(text: str) -> str:
    """Without the lone surrogates that UTF-8 cannot hold."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def cell(value: object) -> str:
    """A float is the shortest decimal that prints as it does. What is missing is empty."""
    if type(value) is int:
        return str(value)
    if is_missing(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, Fraction):
        decimal = Context(prec=80).divide(value.numerator, value.denominator)
        # A third stays "1/3", which the reader refuses with its place.
        return f"{decimal:f}" if decimal == value else str(value)
    return printable(str(value))


def toml(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer) and abs(int(value)) < 2**63:
        return str(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(str(key))} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return toml(value[()])
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(cell(value), ensure_ascii=False).replace("\x7f", "\\u007f")


class Names:
    """A name for each of any hashable objects: how it prints, and if need be a number after that.

    Unless they are `distinct`, objects that print alike are one, as `3` and `"3"` are on the integers.
    """

    def __init__(self, distinct: bool = True) -> None:
        self.distinct = distinct
        self.names: dict[Hashable, str] = {}
        self.objects: dict[str, Hashable] = {}
        self._uses: dict[str, int] = {}

    def of(self, thing: Hashable) -> str:
        """It is empty for what is missing."""
        try:
            if name := self.names.get(thing):
                return name
        except TypeError:
            raise InputError(f"{thing!r:.80} is not hashable, and so cannot be a node or a vertex") from None
        if type(thing) is not int and is_missing(thing):
            return ""
        name = spelling = _spelling(thing)
        if self.distinct and name in self.objects and isinstance(thing, str):
            name = f"'{spelling}'"
        while self.distinct and name in self.objects:
            self._uses[spelling] = self._uses.get(spelling, 1) + 1
            name = f"{spelling}#{self._uses[spelling]}"
        self.names[thing] = name
        self.objects.setdefault(name, thing)
        return name


def _spelling(thing: Hashable) -> str:
    """The reader composes accents and takes 2.0 for 2, so a name must be one that it leaves alone."""
    if type(thing) is int:
        return str(thing)
    text = unicodedata.normalize("NFC", printable(str(thing))) or "''"
    if WHOLE_FLOAT.fullmatch(text) and (number := Decimal(text)) == int(number):
        return f"'{text}'" if isinstance(thing, str) else str(int(number))
    return text
