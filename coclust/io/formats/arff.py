"""Weka's ARFF. scipy's reader takes neither strings nor sparse rows, so this one is our own."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from coclust.io.formats.typed import annotate
from coclust.io.guesses.columns import DECLARED_TEXT
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text
from coclust.io.text.parsing import declared_table
from coclust.io.text.records import Record, Source

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[{{}}]|[^\s,{{}}%]+")
_NUMERIC = ("numeric", "real", "integer")


class _Attribute(NamedTuple):
    name: str
    kind: str
    default: str
    """What a sparse row means by leaving it out: 0, or the first category."""


def matches(text: Text) -> bool:
    """By its first record that is no comment."""
    records = (record.strip() for record in text.texts())
    first = next((record for record in records if record and record[0] != "%"), "")
    return first[:9].lower() == "@relation"


def read(text: Text, reading: Reading) -> Table:
    """The numeric attributes are the matrix. The weights of instances are not applied."""
    attributes, skip = _header(text)

    def records() -> Iterator[Record]:
        for number, record in enumerate(text.texts(skip), skip + 1):
            if tokens := _tokens(record):
                yield Record(number, _fields(tokens, attributes, number))

    reading.notes.append("ARFF")
    reasons = {"string": DECLARED_TEXT, "date": "it is declared as a date", "{": "it is the class"}
    others = {
        place: reasons[kind]
        for place, (name, kind, _) in enumerate(attributes)
        if kind not in (*_NUMERIC, "{") or (kind == "{" and name.lower() == "class")
    }
    categories = [place for place, attribute in enumerate(attributes) if attribute.kind == "{"]
    roles = Roles(others)
    table = declared_table(Source(records), [a.name for a in attributes], roles, reading)
    annotate(table, others, categories, reading)
    return table


def _tokens(record: str) -> list[str]:
    return [token for token in _TOKEN.findall(record) if token[0] != "%"]


def _unquoted(token: str) -> str:
    is_quoted = len(token) > 1 and token[0] == token[-1] and token[0] in "'\""
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if is_quoted else token


def _header(text: Text) -> tuple[list[_Attribute], int]:
    attributes: list[_Attribute] = []
    for number, record in enumerate(text.texts(), 1):
        keyword, *rest = _tokens(record) or [""]
        if keyword.lower() == "@data" and attributes:
            return attributes, number
        if keyword.lower() != "@attribute":
            continue
        kind = rest[1].lower().partition("[")[0] if len(rest) > 1 else ""  # KEEL adds a range
        if kind not in (*_NUMERIC, "string", "date", "{"):
            raise ValueError(f"line {number}: an ARFF attribute of the type {kind!r} is not read")
        default = _unquoted(rest[2]) if kind == "{" and rest[2:] else "0"
        attributes.append(_Attribute(_unquoted(rest[0]), kind, default))
    raise ValueError("this ARFF file has no @attribute, or no @data")


def _fields(tokens: list[str], attributes: list[_Attribute], number: int) -> list[str]:
    if len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}":  # a weight
        tokens = tokens[:-3]
    if tokens[0] != "{":
        return list(map(_unquoted, tokens))
    fields, places, values = [a.default for a in attributes], tokens[1:-1:2], tokens[2:-1:2]
    are_places = all(place.isdecimal() and int(place) < len(fields) for place in places)
    if tokens[-1] != "}" or len(places) != len(values) or not are_places:
        raise ValueError(f"line {number} is not pairs of an attribute's place and a value")
    for place, value in zip(places, values, strict=True):
        fields[int(place)] = _unquoted(value)
    return fields
