"""Every file that a run hands in. No clock and no user's file is read, so one run gives the same bytes."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ..analysis.publication.public_copy import for_publication
from ..analysis.results.readiness import pending
from ..analysis.results.summary import summary
from ..analysis.uncertainty.ranges import uncertainty
from ..core.run import Run
from ..core.text import Lang
from .document.layout import layout
from .formats.html import html_page
from .formats.pdf import render_pdf
from .formats.word import render_docx
from .official import official_report
from .official.annexes import trace_panels
from .sheets.ecrf import render_ecrf
from .sheets.ledger_csv import render_ledger_csv
from .sheets.workbook import render_workbook

FILE_NAMES = (
    *("informe.html", "informe.pdf", "informe.docx"),
    *("inventario.xlsx", "ecrf.xlsx", "resultados.csv", "resumen.json"),
)


def render_run(run: Run, lang: Lang, public: bool = False) -> dict[str, bytes]:
    """By the names of `FILE_NAMES`. The copy for publication is redacted once, before any format sees it."""
    open_items = pending(run.inventory, run.earlier, run.attachments)
    run = replace(for_publication(run) if public else run, pending=open_items)
    ranges = uncertainty(run.inventory)
    pages = layout(official_report(run, lang, ranges))
    with ThreadPoolExecutor(2) as pool:  # both call Typst, which works outside Python's lock
        pdf, word = (pool.submit(render, pages) for render in (render_pdf, render_docx))
        page = html_page(pages, trace_panels(run.inventory, lang))
        sheets = [render_workbook(run, lang, public, ranges)]
        sheets += [render(run, lang, public) for render in (render_ecrf, render_ledger_csv)]
    figures = json.dumps(summary(run.inventory, lang, open_items), ensure_ascii=False, indent=2) + "\n"
    return dict(zip(FILE_NAMES, (page, pdf.result(), word.result(), *sheets, figures.encode()), strict=True))
