"""Asks a person to confirm the reading of the tables that wait. A file is one question."""

from collections.abc import Callable, Iterator, Sequence

from ...core.findings import DataError, finding
from ...core.grouping import grouped
from ...core.questions import Choice, Question
from ...core.schema import source
from ...core.settings import SETTINGS_FILE
from ...core.settings.files import FileEntry
from ...core.settings.load import checked
from ...core.text import Text, join, t
from ..layout.drafts import Entry
from .asking import Asked, Edit, also_in, asked, edits_of, identified, question_id
from .doubts import quotes
from .offers import Offer, offer_for
from .rules.phrases import PHRASES
from .sentence import Scope, headline, sentence

READING = "lectura"  # in `revisado`: a person chose to keep a table as its name has it read
_MOST_LISTED = 12
_MOST_TOGGLED = 6
Way = tuple[Choice, Callable[[str | None], list[Edit]]]


def confirmations(offers: Sequence[Offer], scope: Scope, with_others: bool) -> Iterator[Asked]:
    files = grouped(offers, lambda x: (x.file, id(x) if x.stored and x.stored.confirmar else 0))
    for number, alike in enumerate(grouped(files, _likeness)):
        yield _question(alike, scope, with_others and number < _MOST_LISTED)


def _likeness(offers: Sequence[Offer]) -> object:
    """Files whose drafts are the same are confirmed together."""
    if not all(x.reading for x in offers) or any(
        (x.stored and x.stored.confirmar) or x.named for x in offers
    ):
        return id(offers)
    return repr(
        [(x.likely, {**x.reading.entry, "ruta": None, "revisado": None}) for x in offers if x.reading]
    )


def _edit(offer: Offer, entry: Entry) -> Edit:
    return Edit(offer.stored, identified({**entry, "tabla": offer.region.number}, offer.region, offer.file))


def _counting(offer: Offer, counts: bool) -> Edit:
    entry = offer.reading.entry if counts and offer.reading else {"omitir": True}
    return _edit(offer, {key: value for key, value in entry.items() if key != "confirmar"})


def _way(name: str, text: Text, edits: Sequence[Edit]) -> Way:
    return Choice(name, text), lambda _: list(edits)


def _question(alike: Sequence[Sequence[Offer]], scope: Scope, with_others: bool) -> Asked:
    offers, every = alike[0], [offer for own in alike for offer in own]
    first = next((offer for offer in offers if offer.likely), offers[0])
    ways = (
        [_way("yes", t("ask.confirm_yes"), [_counting(x, x.likely) for x in every])] if first.likely else []
    )
    if first.named:
        ways.append(
            _way(
                "keep", t("ask.keep_named"), edits_of(first.named, {"revisado": {READING: ["por su nombre"]}})
            )
        )
    leave = _way(
        "skip", t("ask.skip") if len(every) == 1 else t("ask.skip_all"), [_counting(x, False) for x in every]
    )
    ways += [] if first.likely else [leave]
    if len(every) == 1:
        ways += _other_readings(first, scope, with_others)
    else:
        ways += _toggled(offers, scope) if len(alike) == 1 else []
        drafts = [_edit(x, {**(x.reading.entry if x.reading else {}), "confirmar": True}) for x in every]
        ways.append(_way("each", t("ask.each_table"), drafts))
    ways += [leave] if first.likely else []
    text = join([_text(offers, scope), also_in([join([own[0].file]) for own in alike[1:]])], " ")
    identity = question_id(
        "confirm",
        first.file,
        *(x for offer in offers for x in (offer.region.sheet.name, offer.region.number)),
    )
    one = len(offers) == 1
    sheet, row = first.region.sheet.name if one else None, first.region.header_row or None if one else None
    question = Question(identity, first.file, sheet, row, None, text, tuple(choice for choice, _ in ways))
    return asked(question, {choice.id: edits for choice, edits in ways}, "ask.confirm", prominent=True)


def _name(offer: Offer, offers: Sequence[Offer]) -> Text:
    region = offer.region
    several = (
        sum(other.region.sheet.name == region.sheet.name for other in offers) > 1 or not region.sheet.name
    )
    return join([region.sheet.name or "", t("reading.table", number=region.number) if several else ""])


def _text(offers: Sequence[Offer], scope: Scope) -> Text:
    likely = [offer for offer in offers if offer.likely and offer.reading]
    if not likely:
        headers = quotes(header.text for header in offers[0].region.headers if header.text)
        return t("ask.unrecognised", headers=headers)
    said = [
        join([_name(x, offers) if len(offers) > 1 else "", sentence(x.reading, scope)], ": ")
        for x in likely[:_MOST_LISTED]
        if x.reading
    ]
    said += [t("ask.more_tables", count=len(likely) - _MOST_LISTED)] if len(likely) > _MOST_LISTED else []
    if left := [_name(offer, offers) for offer in offers if not offer.likely]:
        said.append(t("ask.not_counted", tables=join(left[:_MOST_LISTED], "; ")))
    noted = dict.fromkeys(
        str(x)
        for offer in likely
        if offer.reading
        for x in offer.reading.entry.get("revisado", {}).get(PHRASES, ())
    )
    said += [t("ask.also_says", words=quotes(noted))] if noted else []
    return t("ask.confirm_instead" if offers[0].named else "ask.confirm", reading=join(said, " "))


def _other_readings(offer: Offer, scope: Scope, with_others: bool) -> Iterator[Way]:
    seen = {sentence(offer.reading, scope)} if offer.reading and offer.likely else set()
    unlikely = [(None, offer.reading)] if offer.reading and not offer.likely else []
    for number, (turn, reading) in enumerate([*unlikely, *(offer.others if with_others else ())], 1):
        whole = turn if turn and "valores" in reading.entry.get("revisado", ()) else sentence(reading, scope)
        if whole not in seen:
            seen.add(whole)
            text = (
                turn
                if turn and "valores" in reading.entry.get("revisado", ())
                else t("ask.other_turn", turn=turn, reading=headline(reading, scope))
                if turn
                else t("ask.other_reading", reading=whole)
            )
            yield _way(
                f"other{number}",
                text,
                [_edit(offer, {x: y for x, y in reading.entry.items() if x != "confirmar"})],
            )
    yield (
        Choice("source", t("ask.other_source"), t("ask.which_source")),
        lambda name: _as_source(offer, name or ""),
    )


def _as_source(offer: Offer, typed: str) -> list[Edit]:
    name = checked({"ruta": offer.file, "fuente": typed or "?"}, FileEntry, SETTINGS_FILE).fuente
    reading = offer_for(offer.file, offer.region, offer.owner, name).reading
    if reading is None or reading.entry["fuente"] != name:
        raise DataError(finding("error", "ask.not_of_source", source=source(name or "").label))
    return [_edit(offer, {**reading.entry, "confirmar": True})]


def _toggled(offers: Sequence[Offer], scope: Scope) -> Iterator[Way]:
    """The same reading with one table more, or with one alone."""
    known = [offer for offer in offers if offer.reading][:_MOST_TOGGLED]
    likely = [offer for offer in known if offer.likely]
    for number, offer in enumerate(known, 1):
        if offer.reading and not offer.likely:
            text = t("ask.count_too", table=_name(offer, offers), reading=headline(offer.reading, scope))
            yield _way(f"with{number}", text, [_counting(x, x.likely or x is offer) for x in offers])
        elif len(likely) > 1:
            yield _way(
                f"without{number}",
                t("ask.count_but", table=_name(offer, offers)),
                [_counting(x, x.likely and x is not offer) for x in offers],
            )
