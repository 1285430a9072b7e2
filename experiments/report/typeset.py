"""Tables as Markdown, booktabs LaTeX and HTML. Every text is escaped: names come from users."""

import html
import re
import unicodedata
from collections.abc import Callable

import polars as pl

from coclust.text import printable
from experiments.tables.derived import formatted

_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row break these two would be read as its options
    "*": "{*}",
    "–": "--",
    "ß": r"\ss{}",
    **{
        mark: f"$\\{name}$"
        for mark, name in zip("Σℓ×≤≥", "Sigma ell times le ge".split(), strict=True)
    },
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u0327": "c",
}
_WIDE_TEXT = 40


def markdown(table: pl.DataFrame) -> str:
    """A pipe table, with numbers aligned to the right."""
    header, *rows = _texts(table, lambda text: re.sub(r"([\\`*_\[\]<>|&~$!#])", r"\\\1", text))
    rule = ["--:" if kind.is_numeric() else "---" for kind in table.dtypes]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def latex(table: pl.DataFrame) -> str:
    """A booktabs table in plain ASCII, which pdfLaTeX can compile."""
    header, *rows = (" & ".join(row) + r" \\" for row in _texts(table, _latex_text))
    columns = "".join(
        "r" if column.dtype.is_numeric() else "p{5cm}" if _is_wide(column) else "l"
        for column in table
    )
    preamble = [
        r"% needs \usepackage{booktabs}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        header,
    ]
    return "\n".join([*preamble, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""])


def as_html(table: pl.DataFrame) -> str:
    """A table that scrolls sideways if it is too wide."""
    marks = [' class="number"' if kind.is_numeric() else "" for kind in table.dtypes]

    def html_row(tag: str, row: list[str]) -> str:
        fields = (f"<{tag}{mark}>{text}</{tag}>" for mark, text in zip(marks, row, strict=True))
        return f"<tr>{''.join(fields)}</tr>\n"

    header, *rows = _texts(table, html.escape)
    body = "".join(html_row("td", row) for row in rows)
    head = html_row("th", [name.replace("_", "_<wbr>") for name in header])
    return f'<div class="wide"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def _texts(table: pl.DataFrame, escape: Callable[[str], str]) -> list[list[str]]:
    return [[escape(printable(text)) for text in row] for row in (table.columns, *formatted(table))]


def _is_wide(column: pl.Series) -> bool:
    return any(len(str(value)) > _WIDE_TEXT for value in column)


def _latex_text(text: str) -> str:
    def spelled(character: str) -> str:
        if character in _LATEX or character.isascii():
            return _LATEX.get(character, character)
        base, *accents = list(unicodedata.normalize("NFD", character))
        if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
            return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
        return f"(U+{ord(character):04X})"  # pdfLaTeX stops at a character that it lacks

    return "".join(map(spelled, unicodedata.normalize("NFC", text)))
