"""Names and notices that the spreadsheets share."""

import re
from collections import Counter
from collections.abc import Sequence

from ...analysis.publication.public_copy import withheld
from ...analysis.results.completeness import completeness, refs_with_figures
from ...analysis.results.totals import psa_ha
from ...core.inventory import Inventory
from ...core.names import label
from ...core.quantities.terms import Quality, Term
from ...core.references import references
from ...core.text import Lang, Text, join, t
from .layout import Sheet


def new_sheet(name_key: str, about_key: str, lang: Lang, widths: Sequence[float]) -> Sheet:
    """A sheet that opens with its title and a line on how to read it."""
    sheet = Sheet(t(name_key)(lang), widths)
    sheet.say(sheet.name, "title")
    sheet.say(t(about_key))
    return sheet


def in_words(formula: str, term: Term) -> Text:
    """A formula of `term`, with its inputs' labels for their names: "Amount × CO2 factor / 1000"."""
    if re.fullmatch(r"sum\(\[[\w, ]*\]\)", formula):
        return t("workbook.sum_of_terms", count=len(term.inputs))

    def written(lang: Lang) -> str:
        labels = {name: each.label(lang) for name, each in term.inputs.items()}
        # What follows a label's colon is needed only to tell two inputs apart.
        uses = Counter(words.partition(":")[0] for words in labels.values())
        short = {name: head for name, words in labels.items() if uses[head := words.partition(":")[0]] == 1}
        names = {"sum": "Σ"} | labels | short
        signs = formula.replace(" ** ", "^").replace("*", "×")
        return re.sub(r"\b[^\W\d]\w*", lambda name: names.get(name[0], name[0]), signs)

    return Text(written("es"), written("en"))


def quality_label(quality: Quality | None) -> Text:
    return label("quality", quality) if quality else t("workbook.unrated")


def yes_no(flag: bool) -> Text:
    return t("workbook.yes" if flag else "workbook.no")


def notices(inventory: Inventory) -> list[Text]:
    """What must be read beside the totals."""
    state = completeness(inventory)
    found = [t("workbook.draft", refs=", ".join(state.missing))] if state.missing else []
    if inventory.settings.ilustrativo:
        found.append(t("workbook.made_up"))
    if state.not_estimated:
        found.append(t("workbook.not_estimated", refs=", ".join(state.not_estimated)))
    found += [each.message for each in inventory.findings if each.prominent]
    if area_ha := psa_ha(inventory):
        found.append(t("workbook.psa", area=area_ha))
    return list(dict.fromkeys(found))


def reasons_by_ref(inventory: Inventory) -> dict[str, Text]:
    """Why each reference has no figure, or only part of one. It is empty where there is nothing to say."""
    figures, hidden = refs_with_figures(inventory.lines), withheld(inventory)
    reasons = {}
    for ref, reference in references().items():
        parts: list[Text | str] = []
        if key := inventory.keys.get(ref):
            parts.append(t("workbook.included_in", ref=key.included_in) if key.included_in else "")
            parts.append(key.reason or (t(f"workbook.withheld_{hidden[ref]}") if ref in hidden else ""))
        elif ref not in figures:
            parts.append(t("workbook.missing" if reference.mandatory else "workbook.not_reported"))
        reasons[ref] = join(parts, " ")
    return reasons
