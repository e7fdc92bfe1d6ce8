"""An edition's factors as a table that a user can search, edit and name in the settings."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache

from ...core.data import config_toml, shipped
from ...core.names import fold, label
from ...core.quantities.factors import DEFAULT_IPCC, USER, Factor, IpccEdition, shipped_factors
from ...core.quantities.units import unit_label
from ...core.text import Lang, Text, bilingual, join, plain, t

Cell = str | float | None
_WIDTHS = {"parameter": 30, "key": 36, "description": 70, "unit": 22, "citation": 44, "remark": 34}


@cache
def _names_of_ids() -> dict[str, list[Text]]:
    """What any vocabulary calls each id."""
    names: dict[str, list[Text]] = {}
    for path in sorted((shipped("config") / "names").iterdir()):
        if path.stem not in ("setting", "parameter", "method"):
            for name, entry in config_toml(f"names/{path.stem}").items():
                names.setdefault(name, []).append(bilingual(entry))
    return names


def describe(factor: Factor) -> Text:
    """The parameter and its key in words. A part of the key that has no words stays as it is."""
    entry = config_toml("names/parameter").get(factor.parameter, {})
    kinds = entry.get("key_parts", ())
    words = []
    for position, part in enumerate(factor.key.split("|")):
        kind = kinds[position] if position < len(kinds) and kinds[position] not in ("year", "text") else None
        meanings = {fold(name.es): name for name in _names_of_ids().get(part, ())}
        if kind and part in config_toml(f"names/{kind}"):
            words.append(label(kind, part))
        elif len(meanings) != 1 and part in config_toml("factor_keys"):
            words.append(bilingual(config_toml("factor_keys")[part]))
        elif part != "all":
            words.append(meanings.popitem()[1] if len(meanings) == 1 else plain(part))
    key = join(Text(word.es.replace("_", " "), word.en.replace("_", " ")) for word in words)
    return join([bilingual(entry) if entry else factor.parameter, key], ": ")


def find_factors(edition: str, words: Iterable[str] = (), ipcc: IpccEdition = DEFAULT_IPCC) -> list[Factor]:
    """The edition's rows, then the defaults, that hold every one of `words` in either language."""
    wanted = fold(" ".join(words)).split()
    factors = sorted(
        shipped_factors(edition, ipcc).rows.values(), key=lambda factor: factor.edition != edition
    )
    return [factor for factor in factors if not wanted or _holds(factor, wanted)]


def _holds(factor: Factor, starts: Sequence[str]) -> bool:
    names = [name for part in factor.key.split("|") for name in _names_of_ids().get(part, ())]
    text = join([factor.parameter, factor.key, describe(factor), factor.citation, *names], " ")
    searched = f" {fold(text.es)} {fold(text.en)}"
    return all(f" {start}" in searched for start in starts)


def _table(factors: Sequence[Factor], lang: Lang, doubts: Mapping[str, Text]) -> list[list[Cell]]:
    columns = config_toml("factor_table")
    table: list[list[Cell]] = [[column[lang] for column in columns.values()]]
    for factor in factors:
        remarks = [
            t("factors.midpoint") if factor.midpoint else "",
            t("factors.unchecked") if factor.unchecked else "",
            doubts.get(factor.id, ""),
        ]
        cells: dict[str, Cell] = {
            "parameter": factor.parameter,
            "key": factor.key,
            "description": describe(factor)(lang),
            "value": factor.value,
            "unit": unit_label(factor.unit)(lang),
            "edition": None if factor.edition == USER else factor.edition,
            "citation": factor.table,
            "remark": join(remarks)(lang),
        }
        if limits := factor.uncertainty:
            cells["lower_pct"], cells["upper_pct"] = round(limits.lower_pct, 2), round(limits.upper_pct, 2)
            cells["standard_pct"] = limits.standard_pct
        table.append([cells.get(name) for name in columns])
    return table


def factors_csv(factors: Sequence[Factor], lang: Lang, doubts: Mapping[str, Text] | None = None) -> bytes:
    """As Excel opens it in that language: with semicolons and decimal commas in Spanish.

    `doubts` are remarks, by the factor's id.
    """
    separator, mark = (";", ",") if lang == "es" else (",", ".")
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [_decimal(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row]
        for row in _table(factors, lang, doubts or {})
    )
    return text.getvalue().encode("utf-8-sig")


def _decimal(number: float) -> str:
    """With no exponent, which Excel would keep to three digits on saving."""
    return f"{Decimal(f'{number:.12g}'):f}"


def factors_xlsx(factors: Sequence[Factor], lang: Lang, doubts: Mapping[str, Text] | None = None) -> bytes:
    import xlsxwriter

    content, (header, *rows) = io.BytesIO(), _table(factors, lang, doubts or {})
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as workbook:
        sheet = workbook.add_worksheet(t("factor_table.sheet")(lang))
        sheet.write_row(0, 0, header, workbook.add_format({"bold": True, "bottom": 1}))
        for number, row in enumerate(rows, 1):
            sheet.write_row(number, 0, row)
        for index, name in enumerate(config_toml("factor_table")):
            sheet.set_column(index, index, _WIDTHS.get(name, 14))
        sheet.freeze_panes(1, 2)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
    return content.getvalue()
