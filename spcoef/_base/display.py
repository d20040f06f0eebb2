"""How records show themselves, as text and in notebooks."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice
from math import floor, isfinite, log10
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

# The rows shown of a table that grows with the graph, and of one with a row for each name.
FEW, MOST = 5, 30
_LABEL_WIDTH, _NOTE_WIDTH, _NOTES = 30, 300, 10
# Beyond this a float no longer holds every whole number.
_WHOLE = 1e15


def number(value: Any, digits: int = 3) -> str:
    """Whole numbers in full, and others to so many digits or to the unit."""
    if isinstance(value, Integral):
        return str(value)
    value = float(value)
    if abs(value) < _WHOLE and (value.is_integer() or abs(value) >= 10**digits - 0.5):
        return str(round(value))
    return f"{value:#.{digits}g}".rstrip(".")


def estimate(value: float, error: float) -> str:
    """A value down to the second digit of its error, and with two digits at least."""
    if not (error and value and isfinite(value)):
        return number(value)
    size = floor(log10(abs(value)))
    digits = size - floor(log10(error)) + 2 if isfinite(error) else 3
    digits = max(2, min(digits, size + 3, 15))
    rounded = float(f"{value:.{digits}g}")
    if abs(rounded) >= _WHOLE:
        return f"{rounded:.{digits - 1}e}"
    return f"{rounded:.0f}" if digits <= size + 1 else f"{rounded:#.{digits}g}".rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def label(value: Any, width: int = _LABEL_WIDTH) -> str:
    """Any object as one short line, without the codes that would steer a terminal."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value)[: width + 1])
    return text if len(text) <= width else text[: width - 1] + "…"


def in_numpy(values: Any) -> np.ndarray:
    """A dense result of any library, without a copy."""
    foreign = hasattr(values, "__dlpack__") and not isinstance(values, np.ndarray)
    return np.from_dlpack(values) if foreign else np.asarray(values)


def numbers(values: Any, count: int = FEW) -> list[str]:
    """The first values of an array as text."""
    return [number(value) for value in in_numpy(values).flat[:count]]


def node_names(nodes: Iterable[int], labels: np.ndarray | None) -> list[str]:
    return [label(node if labels is None else labels[node]) for node in nodes]


@dataclass(frozen=True)
class View:
    """What is shown of a record. All of it is plain text, and is escaped on the way to HTML."""

    title: str
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    notes: Sequence[str] = ()
    names: Sequence[str] | None = None  # of the rows
    rows: int = 0  # in the whole table, if the columns hold only the first
    line: str | None = None  # the `repr` of a record that is often one of many

    def _parts(self) -> tuple[list[str], "pd.DataFrame | None", list[str]]:
        """The lines above the table, the table unless it is empty, and the lines below it."""
        above = [label(text, _NOTE_WIDTH) for text in (self.title, *self.notes[:_NOTES])]
        if len(self.notes) > _NOTES:
            above.append(f"and {counted(len(self.notes) - _NOTES, 'more note')}")
        if not (shown := len(next(iter(self.columns.values()), ()))):
            return above, None, []
        import pandas as pd

        more = [f"and {counted(self.rows - shown, 'more row')}"] if self.rows > shown else []
        return above, pd.DataFrame(dict(self.columns), index=self.names), more

    def text(self) -> str:
        above, table, below = self._parts()
        body = [] if table is None else [table.to_string(index=self.names is not None)]
        return "\n".join(["\n  ".join(above), *body, *below])

    def html(self, name: str) -> str:
        above, table, below = self._parts()
        body = "" if table is None else table.to_html(index=self.names is not None, border=0)
        # The classes stop a notebook from reading a label with dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(name)}</b>: '
            f"{'<br>'.join(map(html.escape, above))}</p>{body}"
            f"{''.join(f'<p>{line}</p>' for line in below)}</div>"
        )


class Displayed:
    """Gives a class its `repr` and its table in notebooks. A dataclass needs ``repr=False``."""

    def _view(self) -> View:
        """This must compute nothing lazy, and read only what it shows of a large result."""
        raise NotImplementedError

    def _heading(self) -> str:
        return type(self).__name__

    def _text(self) -> str:
        return self._view().text()

    def __repr__(self) -> str:
        view = self._view()
        return view.line or f"{self._heading()}: {view.text()}"

    def _repr_html_(self) -> str:
        return self._view().html(self._heading())


@dataclass(frozen=True, eq=False, repr=False)
class Row(Displayed):
    """A record of a few numbers, which fits on a line."""

    _title: ClassVar[str]

    def _values(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}

    def _cells(self) -> dict[str, str]:
        return {name: number(value) for name, value in self._values().items()}

    def _view(self) -> View:
        cells = self._cells()
        line = f"{self._heading()}({', '.join(f'{k}={v}' for k, v in cells.items())})"
        return View(self._title, {name: [cell] for name, cell in cells.items()}, line=line)

    def to_frame(self) -> "pd.DataFrame":
        """A pandas data frame with one row."""
        import pandas as pd

        return pd.DataFrame([self._values()])


R = TypeVar("R", bound=Row)


class MotifRows(Displayed, dict[str, R]):
    """A dictionary from motifs to their records, which shows as one table."""

    _columns: ClassVar[tuple[str, ...]]

    def to_frame(self) -> "pd.DataFrame":
        """A pandas data frame with a row for each motif."""
        import pandas as pd

        rows = [row._values() for row in self.values()]
        return pd.DataFrame(rows, pd.Index(list(self), name="motif"), list(self._columns))

    def _view(self) -> View:
        shown, title = dict(islice(self.items(), MOST)), counted(len(self), "motif")
        names = [label(name) for name in shown]
        # Callers may put anything into a dictionary.
        kinds = {type(value) for value in shown.values()}
        if len(kinds) != 1 or not issubclass(kinds.pop(), Row):
            values = [label(repr(value), _NOTE_WIDTH) for value in shown.values()]
            return View(title, {"value": values}, names=names, rows=len(self))
        cells = [row._cells() for row in shown.values()]
        columns = {name: [row[name] for row in cells] for name in cells[0]}
        return View(title, columns, names=names, rows=len(self))
