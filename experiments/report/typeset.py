"""Tables as Markdown, booktabs LaTeX and HTML. Every text is escaped: names come from users."""

import html
import re
import unicodedata

from coclust.screen.tables import Panel
from coclust.text import printable
from experiments.tables.views import Shown, View, texts_of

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
    "−": "$-$",
    "…": r"\dots{}",
    "†": r"\dag{}",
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
_PAGE_WIDTH, _PAGE_LINES = 72, 38  # of the class `article`, in digits and in rows
_SCREEN_WIDTH = 116  # of the report, in digits
_NUMBER = re.compile(r"(\(?-?\d+)((?:\.\d+)?)(\)?[*†]?)")
_MARKS = str.maketrans({"*": "$^*$", "†": r"$^\dag$"})
# Documents also \input these files into a table or a box of their own, where no float may begin.
_LATEX_START = r"""% Needs \usepackage{booktabs}.
% Inside a table or a box of yours, it leaves the caption to you.
\ifnum0\ifinner1\fi\ifcsname @captype\endcsname1\fi>0
  \long\def\coclusttable#1#2{{\setlength{\tabcolsep}{3.5pt}#2}}%
\else
  \long\def\coclusttable#1#2{\begin{table}[htbp]\centering
    \setlength{\tabcolsep}{3.5pt}\setlength{\belowcaptionskip}{6pt}#1#2\end{table}}%
\fi
"""


def markdown(view: View) -> str:
    """A pipe table with all of the columns under their names, and then the legend."""

    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&~$!#])", r"\\\1", printable(text))

    table = view.table
    if "ordered" in table and not table["ordered"].count():
        table = table.drop("ordered")
    rule = ["--:" if view.is_number(name) else "---" for name in table.columns]
    rows = [
        [
            f"**{escaped(text)}**" if (at, name) in view.best else escaped(text)
            for name, text in zip(table.columns, row, strict=True)
        ]
        for at, row in enumerate(zip(*texts_of(table), strict=True))
    ]
    lines = (f"| {' | '.join(row)} |\n" for row in (map(escaped, table.columns), rule, *rows))
    return "".join(lines) + f"\n{escaped(view.whole_legend)}\n" * bool(view.whole_legend)


def as_html(shown: Shown) -> str:
    """A table or, if that would be wider than the page, several."""
    table = shown.table

    def field(tag: str, text: str, column: int, at: int | None = None) -> str:
        kind = ' class="number"' if table.is_number[column] else ""
        text = f"<b>{html.escape(text)}</b>" if (at, column) in shown.best else html.escape(text)
        return f"<{tag}{kind}>{text}</{tag}>"

    def one(panel: Panel) -> str:
        head = "".join(field("th", table.header[column], column) for column in panel.columns)
        rows = (
            [field("td", table.cells[c][at], c, at) for c in panel.columns] for at in panel.rows
        )
        body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in rows)
        return f'<div class="wide"><table><thead><tr>{head}</thead><tbody>{body}</table></div>'

    return "".join(map(one, table.panels(_SCREEN_WIDTH)))


def latex(view: View, label: str) -> str:
    """Booktabs tables in plain ASCII, each of which fits a page in normal type.

    One that is too wide or too long goes on in further tables.
    """
    shown = view.for_people(_PAGE_WIDTH)
    parts = [
        _tabular(shown, panel, rows)
        for panel in shown.table.panels(_PAGE_WIDTH)
        for rows in _pages(panel)
    ]
    label = re.sub(r"[^A-Za-z0-9:_-]", "-", label)
    first = rf"\caption{{{_latex_text(printable(shown.caption))}}}\label{{tab:{label}}}"
    later = r"\addtocounter{table}{-1}\caption[]{continued}"
    tables = (
        f"\\coclusttable{{{later if at else first}}}{{%\n{part}}}%\n"
        for at, part in enumerate(parts)
    )
    return _LATEX_START + "".join(tables)


def _pages(panel: Panel) -> list[list[int]]:
    """The numbers of the rows on each."""
    pages, lines = [list[int]()], 0.0
    for at, row in panel.rows.items():
        if (lines := lines + len(row) + 0.2) > _PAGE_LINES and pages[-1]:
            pages.append([])
            lines = len(row)
        pages[-1].append(at)
    return pages


def _tabular(shown: Shown, panel: Panel, rows: list[int]) -> str:
    is_number, ends = shown.table.is_number, {}
    for column in filter(is_number.__getitem__, panel.columns):
        found = list(filter(None, (_NUMBER.fullmatch(shown.table.rows[at][column]) for at in rows)))
        ends[column] = [max((one[part] for one in found), key=len, default="") for part in (2, 3)]

    def cell(text: str, at: int, column: int) -> str:
        is_best = (at, column) in shown.best
        if not (found := column in ends and _NUMBER.fullmatch(text.strip())):
            text = _latex_text(text.strip())
            return rf"\textbf{{{text}}}" if is_best else text
        whole, fraction, marks = found.groups()
        number = whole.replace("-", "$-$") + fraction
        # The marks take no room. Phantoms fill up to the longest number, so the points line up.
        longest_fraction, longest_marks = ends[column]
        lacking = re.sub(r"\d", "0", longest_fraction)[len(fraction) :] + longest_marks.translate(
            _MARKS
        )
        return (
            (rf"\textbf{{{number}}}" if is_best else number)
            + (rf"\rlap{{{marks.translate(_MARKS)}}}" if marks else "")
            + (rf"\phantom{{{lacking}}}" if lacking else "")
        )

    kinds = "".join("r" if is_number[column] else "l" for column in panel.columns)
    lines = [rf"\begin{{tabular}}{{{kinds}}}", r"\toprule"]
    lines += [" & ".join(map(_latex_text, line)) + r" \\" for line in panel.header]
    lines.append(r"\midrule")
    is_wrapped = any(len(row) > 1 for row in panel.rows.values())
    for at in rows:
        lines += [r"\addlinespace[2pt]"] * (is_wrapped and at > rows[0])
        for line in panel.rows[at]:
            cells = (
                cell(text, at, column) for text, column in zip(line, panel.columns, strict=True)
            )
            lines.append(" & ".join(cells) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _latex_text(text: str) -> str:
    def spelled(character: str) -> str:
        if character in _LATEX or character.isascii():
            return _LATEX.get(character, character)
        base, *accents = list(unicodedata.normalize("NFD", character))
        if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
            return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
        return f"(U+{ord(character):04X})"  # pdfLaTeX stops at a character that it lacks

    return "".join(map(spelled, unicodedata.normalize("NFC", text)))
