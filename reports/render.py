"""Every file that a run hands in. No clock and no user's file is read, so one run gives the same bytes."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ..analysis.publication.public_copy import for_publication
from ..analysis.results.summary import summary
from ..core.run import Run
from ..core.text import Lang
from .document.layout import on_paper
from .formats.html import render_html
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
    run = for_publication(run) if public else run
    report = official_report(run, lang)
    on_paper(report)  # kept for the two formats below; the HTML reuses its charts
    with ThreadPoolExecutor(2) as pool:  # both call Typst, which works outside Python's lock
        pdf, word = (pool.submit(render, report) for render in (render_pdf, render_docx))
        page = render_html(replace(report, panels=trace_panels(run.inventory, lang)))
        sheets = [render(run, lang, public) for render in (render_workbook, render_ecrf, render_ledger_csv)]
    figures = json.dumps(summary(run.inventory, lang), ensure_ascii=False, indent=2) + "\n"
    return dict(zip(FILE_NAMES, (page, pdf.result(), word.result(), *sheets, figures.encode()), strict=True))
