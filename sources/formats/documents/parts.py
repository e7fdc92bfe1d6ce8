"""A document as its paragraphs and tables in order, and the sheets that they make."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ....core.findings import DataError, Finding, finding
from ..limits import MOST, within
from ..sheet import Sheet, Span, blocks_of, sheet_of

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+(?=[¿¡«“\"(]?[A-ZÁÉÍÓÚÑ])")
_ABBREVIATION = re.compile(
    r"(?:^|[\s(])(?:[A-ZÑ]|Sr|Sra|Srta|Sres|Lic|Licda|Ing|Dr|Dra|MSc|Arq|No|Nro|Sta|Sto|Av|Art|Cía|Mr|Ms)\.$"
)
_NUMBERING = re.compile(r"(\d{1,2}\.)+|[IVX]{1,5}\.|[a-z]\.|(?i:cuadro|tabla|anexo|figura|nota) \S{1,6}\.")
LIST_MARK = re.compile(r"[^\w]|\(?\w{1,2}[.)]|(\d{1,2}\.){2,}|[IVX]{3,5}\.")


@dataclass
class Table:
    """Rows are numbered from 1."""

    rows: list[list[str]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    indents: dict[int, int] = field(default_factory=dict)
    struck_rows: list[int] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)
    pages: tuple[int, int] | None = None


Part = Table | str


def tidy(text: str) -> str:
    return " ".join(text.replace("\xad", "").replace("\u200b", "").split())


def raised(text: str) -> str:
    """Keeps a footnote's mark from becoming one more digit of the figure before it."""
    return text.translate(_RAISED)


def leading_spaces(text: str) -> int:
    return len(text) - len(text.lstrip(" \xa0\t\u2002\u2003")) if text.strip() else 0


def typed_parts(lines: Iterable[Part]) -> Iterator[Part]:
    """Makes a table of each run of lines whose cells are set apart by tabs or by several spaces."""
    run: list[str] = []
    waiting: list[str] = []  # plain lines, which are group headings if the table goes on
    for line in lines:
        if isinstance(line, str) and not re.search(r"[^\s=_+|-]", line):
            continue
        if isinstance(line, str) and len(_typed_cells(line)) > 1:
            if waiting and not _goes_on(run, waiting, line):
                yield from (*_typed_table(run), *map(tidy, waiting))
                run, waiting = [], []
            run, waiting = [*run, *waiting, line], []
        elif isinstance(line, str):
            waiting.append(line)
        else:
            yield from (*_typed_table(run), *map(tidy, waiting), line)
            run, waiting = [], []
    yield from (*_typed_table(run), *map(tidy, waiting))


def _typed_cells(line: str) -> list[str]:
    cells = [tidy(cell) for cell in re.split(r"\s*\t\s*|[ \xa0]{3,}", line.strip())]
    return [" ".join(cells)] if len(cells) == 2 and LIST_MARK.fullmatch(cells[0]) else cells


def _has_figure(line: str) -> bool:
    cells = _typed_cells(line)[1:]
    return any(re.match(r"\W{0,2}\d", cell) and not re.fullmatch(r"(19|20)\d\d", cell) for cell in cells)


def _goes_on(run: list[str], waiting: list[str], line: str) -> bool:
    heading = len(waiting) == 1 and len(waiting[0].split()) <= 6
    return (
        bool(run) and heading and _has_figure(line) and len(_typed_cells(run[0])) >= len(_typed_cells(line))
    )


def _typed_table(lines: list[str]) -> list[Part]:
    """A memo's "Para:" and "De:", and signatures side by side, have tabs but no figures."""
    if len(lines) < 2 or not any(map(_has_figure, lines)):
        return [tidy(line) for line in lines]
    rows = [_typed_cells(line) for line in lines]
    width = max(map(len, rows))
    full = [line for line, cells in zip(lines, rows, strict=True) if len(cells) == width]
    margin = min(len(line) - len(line.lstrip("\t")) for line in full)
    table = Table()
    for line, cells in zip(lines, rows, strict=True):
        if 1 < len(cells) < width:
            cells = _with_blanks(line.removeprefix("\t" * margin), cells, width, full[0])
        table.rows.append(cells)
        if indent := leading_spaces(line.lstrip("\t")):
            table.indents[len(table.rows)] = indent
    return [table]


def _with_blanks(line: str, cells: list[str], width: int, full_line: str) -> list[str]:
    """People press Tab until the text looks aligned, so a short row's blanks have to be placed."""
    by_tab = [tidy(cell) for cell in line.split("\t")]
    if len(by_tab) == width or (1 < len(by_tab) < width and "\t\t" not in full_line + line):
        return by_tab
    blanks = [""] * (width - len(cells))
    if line[0].isspace():
        return [*blanks, *cells]
    return [cells[0], *blanks, *cells[1:]]


def sheets_of(parts: Iterable[Part], faults: Sequence[Finding] = ()) -> Iterator[Sheet]:
    """A sheet for each table, and last the one of the prose."""
    kept = [part for part in parts if (any(map(any, part.rows)) if isinstance(part, Table) else part)]
    if not kept:
        raise DataError(finding("error", "read.empty"))
    tables: list[Table] = []
    texts: list[list[str]] = [[]]
    for part in kept:
        if isinstance(part, Table):
            tables.append(part)
            texts.append([])
        else:
            texts[-1].append(part)
    within("document_cells", sum(len(row) for table in tables for row in table.rows))
    for at, table in enumerate(tables):
        yield replace(
            _sheet(_name(at + 1, table), table.rows),
            kind="table",
            merged=table.merged,
            indents=table.indents,
            struck_rows=table.struck_rows,
            hidden_rows=table.hidden_rows,
            comments=table.comments,
            above=texts[at],
            below=texts[at + 1],
        )
    rows = [[sentence] for text in texts for paragraph in text for sentence in _sentences(paragraph)]
    yield replace(_sheet("Texto", rows), kind="prose", faults=faults)


def _name(number: int, table: Table) -> str:
    if table.pages is None:
        return f"Tabla {number}"
    first, last = table.pages
    return f"Tabla {number}, p. {first}" + (f"-{last}" if last > first else "")


def _sheet(name: str, rows: list[list[str]]) -> Sheet:
    blocks = list(blocks_of(enumerate(rows, 1)))
    return replace(sheet_of(name, lambda: iter(blocks)), new_format=True)


def _sentences(paragraph: str) -> list[str]:
    sentences: list[str] = []
    for piece in _SENTENCE_END.split(paragraph):
        if sentences and (_ABBREVIATION.search(sentences[-1][-10:]) or _NUMBERING.fullmatch(sentences[-1])):
            sentences[-1] += f" {piece}"
        else:
            sentences.append(piece)
    most = MOST["cell_characters"]
    return [sentence[at : at + most] for sentence in sentences for at in range(0, len(sentence), most)]
