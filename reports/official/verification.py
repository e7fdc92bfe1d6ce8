"""Section 11: the eleven points of the verification."""

from ...analysis.checks.verification import Point, verification_points
from ...core.run import Run
from ...core.text import join, t
from ..document.model import Block, Paragraph
from ..document.tables import Cell, Column, Row, Table


def eleven_points(run: Run) -> list[Block]:
    columns = [
        Column(t("report.outcome"), 1.8),
        Column(t("report.checked_and_left"), 9),
    ]
    rows = [row for point in verification_points(run) for row in _rows(point)]
    return [Paragraph(t("report.verification_intro")), Table(t("report.points_caption"), columns, rows)]


def _rows(point: Point) -> list[Row]:
    return [
        Row([join([f"{point.number}.", point.title], " ")], "heading"),
        *(
            Row([Cell(t(f"report.outcome_{x.outcome}"), gap=x.outcome != "passed"), x.message])
            for x in point.checks
        ),
        Row([t("report.to_verify"), point.for_verifier]),
    ]
