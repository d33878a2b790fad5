"""One description of a result, shown as text in a terminal and as HTML in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


def _rounded(number: float) -> str:
    """Four digits, or up to six where they are needed to tell log-likelihoods apart."""
    if number.is_integer() and abs(number) < 1e9:
        return f"{number:z.0f}"
    if 10 <= abs(number) < 1e9:
        return f"{number:.{2 if abs(number) < 1e4 else 0}f}"
    return f"{number:#.4g}"


def _aligned(column: Sequence[object]) -> list[str]:
    """A column's cells as HTML, padded so that its decimal points stand one above another."""
    numbers = {i: _rounded(cell) for i, cell in enumerate(column) if isinstance(cell, float)}
    tails = {i: text[text.index(".") :] if "." in text else "" for i, text in numbers.items()}
    longest = max(map(len, tails.values()), default=0)
    # A punctuation space is as wide as a point, and a figure space as a digit.
    blank = ("\u2008" + "\u2007" * longest)[:longest]
    return [
        numbers[i] + blank[len(tails[i]) :] if i in numbers else escape(str(cell))
        for i, cell in enumerate(column)
    ]


@dataclass(frozen=True)
class Summary:
    """A title, lines of fact, a table, and flags for what cannot be trusted."""

    title: str
    facts: Sequence[str] = ()
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()
    flags: Sequence[str] = ()

    def text(self) -> str:
        cells = [[f"{c:.6g}" if isinstance(c, float) else str(c) for c in row] for row in self.rows]
        table = [list(self.columns), *cells] if self.rows else []
        widths = [max(map(len, column)) for column in zip(*table, strict=False)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in table
            if row
        ]
        return "\n".join([self.title, *self.facts, *lines, *(f"! {flag}" for flag in self.flags)])

    def html(self) -> str:
        heading = "<br>".join([f"<strong>{escape(self.title)}</strong>", *map(escape, self.facts)])
        parts = [f"<p>{heading}</p>"]
        if self.rows:
            head = "".join(f'<th scope="col">{escape(name)}</th>' for name in self.columns)
            columns = map(_aligned, zip(*self.rows, strict=True))
            body = "".join(
                "<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>"
                for row in zip(*columns, strict=True)
            )
            parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
        parts += [f'<p class="ew-flag">&#9888; {escape(flag)}</p>' for flag in self.flags]
        # The two ignore classes keep MathJax from reading a user's dollar signs as formulas.
        return f'<div class="ew-result tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class Displayed:
    """Gives a class its text and notebook forms from its ``_summary``."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
