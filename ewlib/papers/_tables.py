"""A paper's table, with each printed number beside its recomputed value."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from html import escape

from ewlib._core.summary import Summary
from ewlib.papers._ledger import PAPERS, select
from ewlib.papers.rows import NO_VERDICT, Row

_MARKS = {
    "reproduced": "=",
    "consistent": "≈",
    "explained": "∗",
    "differs": "≠",
    "underdetermined": "?",
    NO_VERDICT: "·",
}
COLOURS = dict(
    zip(_MARKS, ("#009e73", "#2a7fd4", "#b565a7", "#d55e00", "#888888", "#b8a03c"), strict=True)
)
_MOST_NOTES = 12


def _number(row: Row, value: float) -> str:
    """A value to the row's printed digits, or to two of its own if those hide it."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else f"{value}".replace("inf", "∞")
    if row.figures or not row.printed:
        return f"{value:#.{row.figures or 4}g}".rstrip(".").replace(".e", "e")
    size, decimals = abs(value), max(0, -round(math.log10(row.unit)))
    digits = len(row._decimal.as_tuple().digits)
    too_large = size >= max(row.unit * 10 ** (digits + 2), 1e7 if digits < 5 else 0)
    if "e" in row.printed.lower() or too_large or 0 < size < 10 * row.unit <= 1e-1:
        return f"{value:.{min(max(digits, 2), 8)}g}"
    if row.verdict == "reproduced":
        # Where the paper cut a number short, rounding ours would seem to contradict the verdict.
        decimals += 2 * (round(value, decimals) != row.value)
    else:
        decimals += decimals < 2
    return f"{value:.{decimals}f}"


def _recomputed(row: Row) -> str:
    return f"{_MARKS[row.verdict]} {_number(row, row.computed)}"


def _beside(row: Row) -> list[str]:
    """The range over the choices, the recipe's value and our own estimate, where there are any."""
    parts = []
    if not math.isnan(row.span[0]):
        parts.append(" to ".join(_number(row, end) for end in row.span))
    if row.recipe and row.verdict == "explained":
        parts.append(f"recipe {_number(replace(row, figures=0), row.recipe.value)}")
    if row.reading:
        parts.append(f"or {_number(row, row.reading.value)}")
    if row.better:
        parts.append(f"ours {_number(row, row.better.value)}")
    return parts


def _tally(rows: Sequence[Row]) -> str:
    def count(group: Sequence[Row]) -> str:
        counts = Counter(row.verdict for row in group)
        words = {v: v.removesuffix("s") if counts[v] > 1 else v for v in _MARKS if counts[v]}
        return ", ".join(
            f"{counts[v]} {'with ' * (v == NO_VERDICT)}{word} ({_MARKS[v]})"
            for v, word in words.items()
        )

    numbers = count([row for row in rows if row.kind == "number"])
    formulas = count([row for row in rows if row.kind != "number"])
    return "; ".join(filter(None, (numbers, formulas and f"of the formulas, {formulas}")))


def _has_note(row: Row) -> bool:
    plain = row.verdict in ("reproduced", "consistent", "differs")
    return bool(row.note or row.better or row.reading or not plain)


class SideBySide:
    """Shows as a grid in the paper's own layout, with each distinct reason given once below it."""

    def __init__(self, title: str, rows: Sequence[Row], *, notes: bool = True) -> None:
        self._title, self._rows = title, rows
        self._cells = {(row.row, row.column): row for row in rows}
        self._lines = list(dict.fromkeys(row.row for row in rows))
        self._columns = list(dict.fromkeys(row.column for row in rows))
        told = (row.reason for row in rows if notes and _has_note(row))
        self._notes = {reason: i for i, reason in enumerate(dict.fromkeys(told), start=1)}
        # A note that holds for every cell needs no marks.
        self._numbered = len({row.reason for row in rows}) > 1

    def __repr__(self) -> str:
        def cell(row: Row | None) -> str:
            if row is None:
                return ""
            beside = "; ".join(_beside(row))
            return f"{row.printed or 'lost'} {_recomputed(row)}" + (beside and f" ({beside})")

        body = [[r, *(cell(self._cells.get((r, c))) for c in self._columns)] for r in self._lines]
        facts = [f"Printed, then recomputed: {_tally(self._rows)}."]
        table = Summary(self._title, facts, ["", *self._columns], body).text()
        return "\n".join([*filter(None, table.split("\n")), *(f"- {n}" for n in self._notes)])

    def _cell_html(self, row: Row | None) -> str:
        if row is None:
            return "<td></td>"
        number = self._notes.get(row.reason) if self._numbered else None
        # One line where there is room; otherwise the recomputed value goes underneath.
        gap = " " if len(self._columns) <= 2 else "<br>"
        beside = "".join(f"<br><small>{part}</small>" for part in _beside(row))
        return (
            f'<td style="background:{COLOURS[row.verdict]}22">{escape(row.printed or "lost")}{gap}'
            f"<b>{_recomputed(row)}</b>{f'<sup> [{number}]</sup>' if number else ''}{beside}</td>"
        )

    def _body_html(self) -> str:
        head = "".join(f'<th scope="col">{escape(column)}</th>' for column in self._columns)
        body = "".join(
            f'<tr><th scope="row" style="text-align:left;font-weight:normal">{escape(line)}</th>'
            + "".join(self._cell_html(self._cells.get((line, column))) for column in self._columns)
            + "</tr>"
            for line in self._lines
        )
        heading = f"<thead><tr><td></td>{head}</tr></thead>" if any(self._columns) else ""
        notes = "".join(f"<li>{escape(note)}</li>" for note in self._notes)
        tag = "ol" if self._numbered else "ul"
        notes = f'<{tag} style="font-size:0.9em">{notes}</{tag}>' if notes else ""
        if len(self._notes) > _MOST_NOTES:
            notes = f"<details><summary>{len(self._notes)} notes</summary>{notes}</details>"
        return (
            '<div style="overflow-x:auto"><table style="white-space:nowrap;font-size:0.9em">'
            f"{heading}<tbody>{body}</tbody></table></div>{notes}"
        )

    def _repr_html_(self) -> str:
        return (
            f'<div class="ew-result tex2jax_ignore mathjax_ignore"><p><strong>{escape(self._title)}'
            f"</strong><br>Printed, then <b>recomputed</b>: {_tally(self._rows)}.</p>"
            f"{self._body_html()}</div>"
        )


class Folded:
    """All of a paper's tables, each folded away under its count of verdicts."""

    def __init__(self, tables: Sequence[SideBySide]) -> None:
        self._tables = tables

    def __repr__(self) -> str:
        return "\n".join(f"{table._title}: {_tally(table._rows)}" for table in self._tables)

    def _repr_html_(self) -> str:
        parts = "".join(
            '<details style="margin-bottom:0.6em"><summary>'
            f"<strong>{escape(table._title)}</strong>: {_tally(table._rows)}"
            f"</summary>{table._body_html()}</details>"
            for table in self._tables
        )
        return f'<div class="ew-result tex2jax_ignore mathjax_ignore">{parts}</div>'


def side_by_side(
    paper: str,
    table: str | None = None,
    *,
    rows: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    notes: bool = True,
) -> SideBySide | Folded:
    """One of a paper's tables, printed beside recomputed, for display.

    Under a recomputed value stand the range that reasonable choices of a missing input give, the
    value by a recipe that explains the printed one, and our own estimate, where there are any.

    Parameters
    ----------
    paper : str
        A key from the ledger's ``paper`` column.
    table : str, optional
        A name from its ``table`` column. Without one, every table is shown, folded.
    rows, columns : list of str, optional
        The labels to keep.
    notes : bool
        Whether to list the reasons under the table.

    Raises
    ------
    ValueError
        If a paper, table or label is unknown. The message lists the choices.

    Examples
    --------
    >>> ew.papers.side_by_side("chaturvedi-pathak", "Table 2", rows=["t = 0.80"])
    Chaturvedi and Pathak, Table 2
    ...
    t = 0.80  0.777 = 0.777  0.808 = 0.808
    """
    found = select(paper, None if table is None else [table], rows, columns)
    if table is not None:
        return SideBySide(f"{PAPERS[paper]}, {table}", found, notes=notes)
    names = dict.fromkeys(row.table for row in found)
    groups = ((name, [row for row in found if row.table == name]) for name in names)
    return Folded([SideBySide(name, group, notes=notes) for name, group in groups])
