"""Refuse deep nesting before a parser meets it."""

import re
from xml.etree import ElementTree

import numpy as np

MAX_DEPTH = 100
_STRING = re.compile(rb'(?s)"(?:[^"\\]++|\\.)*+(?:"|\\?\Z)')
_NO_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_NOT_TAGS = re.compile(rb"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise ValueError(f"it is nested more deeply than the limit of {MAX_DEPTH} levels")


def check_brackets(text: bytes) -> None:
    marks = np.frombuffer(_STRING.sub(b"", text).translate(None, _NO_BRACKETS), np.uint8)
    steps = np.where(np.isin(marks, list(b"[{")), np.int8(1), np.int8(-1))
    check_depth(int(steps.cumsum().max(initial=0)))


def check_xml(text: bytes) -> None:
    if b"<!ENTITY" in text:
        raise ValueError("it defines XML entities, which can expand without limit and are not read")
    marks = np.frombuffer(_NOT_TAGS.sub(b"", text) + b" ", np.uint8)
    tags, ends = np.flatnonzero(marks == ord("<")), np.flatnonzero(marks == ord(">"))
    following = marks[tags + 1]
    steps = np.where(following == ord("/"), -1, ~np.isin(following, list(b"?!")))
    closed = np.searchsorted(ends[marks[ends - 1] == ord("/")], tags)  # tags that close themselves
    check_depth(int((steps.cumsum() - closed).max(initial=0)))


def parse_xml(text: bytes) -> ElementTree.Element:
    """The root of GraphML or GEXF."""
    check_xml(text)
    try:
        root = ElementTree.fromstring(text.decode().lstrip())
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not valid XML: {error}") from None
    if root.find("{*}graph") is None:
        raise ValueError("it is XML, but has no <graph> of GraphML or GEXF")
    return root
