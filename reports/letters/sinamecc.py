"""The fields of SINAMECC's form for a cantonal request, as its public source code of 2025 lists them."""

from collections.abc import Iterator
from math import fsum

from ...analysis.change.targets import offsets
from ...analysis.results.totals import co2e_t, counted
from ...core.inventory import Inventory
from ...core.run import Run
from ...core.text import Lang, Text, join, t
from ..document.words import number, printable
from ..sheets.layout import Sheet, Styled, Value
from ..sheets.writer import write_xlsx
from .blanks import blank

Field = tuple[Text, Value, Text | str]  # its name, its value or None where it is not known, and a note


def sinamecc_sheet(run: Run, fingerprint: str, lang: Lang) -> bytes:
    inventory = run.inventory
    title = t("sinamecc.title", place=inventory.place.name, year=inventory.year)
    sheet = Sheet("SINAMECC", [30, 42, 68])
    sheet.say(title, "title")
    sheet.say(t("sinamecc.how"))
    if inventory.settings.ilustrativo:
        sheet.say(t("letters.illustrative"), "alert")
    sheet.titles("sinamecc.field", "sinamecc.value", "sinamecc.note")
    attachment = t("sinamecc.attachment"), fingerprint, t("sinamecc.attachment_note", version=run.version)
    for name, value, note in (*_request(inventory), *_tonnes(inventory), attachment):
        unknown = Styled(blank(t("sinamecc.fill")), "input")
        sheet.add(name, unknown if value is None else Styled(value, "left"), note)
    return write_xlsx([sheet], lang, printable(title(lang)), run.created)


def _request(inventory: Inventory) -> Iterator[Field]:
    settings = inventory.settings
    secret = any(line.confidential for line in inventory.lines)
    yield t("sinamecc.place"), inventory.place.name, ""
    yield t("sinamecc.mayor"), None, t("sinamecc.mayor_note")
    yield (
        t("sinamecc.contact"),
        join([settings.elaborado_por or "", settings.contacto]) if settings.contacto else None,
        t("sinamecc.contact_note"),
    )
    yield t("sinamecc.confidentiality"), None, t("sinamecc.has_secrets" if secret else "sinamecc.no_secrets")
    yield t("sinamecc.kind"), None, t("sinamecc.kind_note")
    yield t("sinamecc.recognition"), None, t("sinamecc.recognition_note")
    yield (
        t("sinamecc.base_year"),
        settings.base_year,
        "" if settings.anio_base else t("sinamecc.base_assumed"),
    )
    yield t("sinamecc.report_year"), inventory.year, ""


def _tonnes(inventory: Inventory) -> Iterator[Field]:
    # What an action is expected to save is not a reduction that was achieved, so it is only mentioned.
    expected = [action.reduccion_t for action in inventory.settings.accion if action.reduccion_t]
    hint = t("sinamecc.expected", tonnes=number(fsum(expected))) if expected else ""
    yield t("sinamecc.reductions"), None, join([t("sinamecc.reductions_note"), hint], " ")
    if (bought := offsets(inventory)).certificates:
        named = join((join([x.tipo, x.proyecto, x.certificado or ""]) for x in bought.certificates), "; ")
        yield t("sinamecc.offsets"), bought.total_t, t("sinamecc.certificates", names=named)
    else:
        yield t("sinamecc.offsets"), None, t("sinamecc.no_offsets")
    removed_t = co2e_t(inventory, counted(inventory, "removals")) if inventory.ok else None
    if removed_t is None:
        yield t("sinamecc.removals"), None, t("sinamecc.no_removals")
    else:
        yield t("sinamecc.removals"), round(abs(removed_t), 1), t("sinamecc.removals_note")
