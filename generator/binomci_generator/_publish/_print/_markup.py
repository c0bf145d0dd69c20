"""The text of a printed table in LaTeX, Markdown and HTML.

A table is either a list, with one interval in each row, or a series of grids. In a caption or a
heading, text between dollar signs is mathematics, such as ``$x1 = 3$``.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

from binomci_generator._files._reports import html_start, in_html, in_markdown
from binomci_generator._publish._print._grids import Grid, Panel

_CONTINUED = "Continued."
_SYMBOL = re.compile(r"([a-z]+)(\d?)")


class Markup(ABC):
    """One format. Its methods return the parts of a file in the order in which they are listed."""

    row: tuple[str, str, str]
    """What stands before the cells of a row, between them, and after them."""
    infinity: str
    minus = "-"

    @abstractmethod
    def start(self, title: str) -> str:
        """Return the start of the file."""

    @abstractmethod
    def list_frame(self, caption: str, headings: list[str]) -> tuple[str, str]:
        """Return what stands before the rows of a list, and what stands after them."""

    @abstractmethod
    def grid(self, grid: Grid) -> Iterator[str]:
        """Yield the parts of one grid."""

    @abstractmethod
    def end(self, notes: list[str], command: str) -> str:
        """Return the notes under the tables, the command that makes them, and the file's end."""

    @abstractmethod
    def _plain(self, text: str) -> str:
        """Return text that shows as it is."""

    @abstractmethod
    def _mathematics(self, text: str) -> str:
        """Return a symbol such as x1, or an equation such as x1 = 3."""

    def _words(self, text: str) -> str:
        parts = enumerate(text.split("$"))
        return "".join(self._mathematics(own) if i % 2 else self._plain(own) for i, own in parts)

    def _rows(self, rows: Iterable[Iterable[str]]) -> str:
        before, between, after = self.row
        return "".join(before + between.join(cells) + after for cells in rows)

    def _body(self, panel: Panel) -> str:
        return self._rows(panel.rows).replace("inf", self.infinity).replace("-", self.minus)


class Latex(Markup):
    """A fragment for the body of a document, which needs only the package longtable."""

    row, infinity, minus = ("", " & ", " \\\\\n"), r"$\infty$", "$-$"

    # The type has a fixed size, so that a panel fits the page whatever size the document uses.
    _START = r"""% Needs \usepackage{longtable}
\begingroup
\fontsize{8}{10}\selectfont
\setlength{\tabcolsep}{3pt}
\setlength{\LTcapwidth}{\linewidth}
\setlength{\LTleft}{0pt plus 1fill minus 1fill}
\setlength{\LTright}{\LTleft}
"""
    _ESCAPES = str.maketrans({"%": r"\%", "&": r"\&", "_": r"\_", "ń": r"\'n"})

    def start(self, title: str) -> str:
        return self._START

    def list_frame(self, caption: str, headings: list[str]) -> tuple[str, str]:
        head = self._head(headings)
        columns = "l" + "r" * (len(headings) - 1)
        return self._longtable(columns, caption, head), "\\hline\n\\end{longtable}\n"

    def grid(self, grid: Grid) -> Iterator[str]:
        # Each panel is a single row of the longtable, so a page never ends within a panel.
        yield self._longtable("@{}c@{}", grid.caption, "")
        for panel in grid.panels:
            sections = ["r" * panel.section_width] * (len(panel.headings) // panel.section_width)
            columns = r"@{\hspace{6pt}\vline\hspace{6pt}}".join(sections)
            yield f"\\begin{{tabular}}[b]{{@{{}}{columns}@{{}}}}\n{self._head(panel.headings)}"
            yield f"{self._body(panel)}\\hline\n\\end{{tabular}} \\\\[8pt]\n"
        yield "\\end{longtable}\n"

    def end(self, notes: list[str], command: str) -> str:
        # An option stays on one line with its value, and {} keeps -- from becoming a dash.
        parts = (
            self._plain(part).replace("--", "-{}-") for part in re.split(" (?=--|&&)", command)
        )
        boxes = " ".join(f"\\mbox{{{part}}}" for part in parts)
        paragraphs = [*map(self._plain, notes), f"\\texttt{{{boxes}}}"]
        note = "".join(f"{paragraph}\\par\n" for paragraph in paragraphs)
        return f"\\raggedright\n{note}% {command}\n\\endgroup\n"

    def _longtable(self, columns: str, caption: str, head: str) -> str:
        return (
            f"\\begin{{longtable}}{{{columns}}}\n"
            f"\\caption{{{self._words(caption)}}} \\\\\n{head}\\endfirsthead\n"
            f"\\caption[]{{{_CONTINUED}}} \\\\\n{head}\\endhead\n"
        )

    def _head(self, headings: list[str]) -> str:
        rule = "\\hline\\noalign{\\vskip 2pt}\n"
        return rule + self._rows([map(self._words, headings)]) + rule

    def _plain(self, text: str) -> str:
        return text.translate(self._ESCAPES)

    def _mathematics(self, text: str) -> str:
        subscripted = _SYMBOL.sub(lambda m: f"{m[1]}_{m[2]}" if m[2] else m[1], text)
        return "$" + subscripted.replace("alpha", r"\alpha") + "$"


class Markdown(Markup):
    """Pipe tables, as GitHub and Pandoc read them."""

    row, infinity = ("| ", " | ", " |\n"), "inf"

    def start(self, title: str) -> str:
        return ""

    def list_frame(self, caption: str, headings: list[str]) -> tuple[str, str]:
        return self._head(headings, first=":--"), f"\n{self._words(caption)}\n\n"

    def grid(self, grid: Grid) -> Iterator[str]:
        for i, panel in enumerate(grid.panels):
            yield f"{_CONTINUED if i else self._words(grid.caption)}\n\n"
            yield f"{self._head(panel.headings, first='--:')}{self._body(panel)}\n"

    def end(self, notes: list[str], command: str) -> str:
        return "".join(f"{in_markdown(note)}\n\n" for note in notes) + f"`{command}`\n"

    def _head(self, headings: list[str], first: str) -> str:
        names = self._rows([map(self._words, headings)])
        return f"{names}|{first}|{'--:|' * (len(headings) - 1)}\n"

    def _plain(self, text: str) -> str:
        return in_markdown(text)

    def _mathematics(self, text: str) -> str:
        return text


class Html(Markup):
    """A whole page, which a browser can print."""

    row, infinity = ("<tr><td>", "</td><td>", "</td></tr>\n"), "&infin;"

    _STYLE = """<style>
body { font-size: 9pt; max-width: 54em; margin: 1em auto }
table { border-collapse: collapse; margin: 0 auto 1.5em; font-variant-numeric: tabular-nums }
caption { min-width: min(32em, 90vw); padding-bottom: 0.4em; text-align: left }
thead, tbody { border-top: 1px solid; border-bottom: 1px solid }
th, td { padding: 0.1em 0.5em; text-align: right; white-space: nowrap }
.panel { break-inside: avoid }
.list :is(th, td):first-child { text-align: left }
.section { border-left: 1px solid #999 }
</style>
"""

    def start(self, title: str) -> str:
        return html_start(title, self._STYLE)

    def list_frame(self, caption: str, headings: list[str]) -> tuple[str, str]:
        return self._table("list", self._words(caption), headings), "</tbody>\n</table>\n"

    def grid(self, grid: Grid) -> Iterator[str]:
        for i, panel in enumerate(grid.panels):
            caption = _CONTINUED if i else self._words(grid.caption)
            section = f'<colgroup span="{panel.section_width}"%s></colgroup>'
            others = len(panel.headings) // panel.section_width - 1
            columns = section % "" + (section % ' class="section"') * others
            yield self._table("panel", caption, panel.headings, columns)
            yield f"{self._body(panel)}</tbody>\n</table>\n"

    def end(self, notes: list[str], command: str) -> str:
        paragraphs = [*map(in_html, notes), f"<code>{in_html(command)}</code>"]
        return "".join(f"<p>{own}</p>\n" for own in paragraphs) + "</body>\n</html>\n"

    def _table(self, style: str, caption: str, headings: list[str], columns: str = "") -> str:
        head = "".join(f'<th scope="col">{self._words(heading)}</th>' for heading in headings)
        return (
            f'<table class="{style}">\n<caption>{caption}</caption>{columns}\n'
            f"<thead><tr>{head}</tr></thead>\n<tbody>\n"
        )

    def _plain(self, text: str) -> str:
        return in_html(text)

    def _mathematics(self, text: str) -> str:
        return _SYMBOL.sub(lambda m: f"<i>{m[1]}</i>" + (m[2] and f"<sub>{m[2]}</sub>"), text)


MARKUPS: dict[str, Markup] = {".md": Markdown(), ".tex": Latex(), ".html": Html()}
