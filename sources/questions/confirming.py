"""Asks a person to confirm the reading of the tables that wait. A file is one question."""

from collections.abc import Callable, Iterator, Sequence

from ...core.findings import DataError, finding
from ...core.grouping import grouped
from ...core.questions import Choice, Edit, Question
from ...core.schema import source
from ...core.settings import SETTINGS_FILE
from ...core.settings.files import FileEntry
from ...core.settings.load import checked
from ...core.text import Text, join, t
from ..layout.drafts import Entry
from .asking import Asked, also_in, asked, edits_of, identified, question_id
from .doubts import Option, quotes
from .offers import Offer, offer_for
from .reading import Reading
from .rules.phrases import PHRASES
from .sentence import Scope, headline, sentence

READING, KEPT_BY_NAME = "lectura", "por su nombre"  # in `revisado`: the sheet stays one table
_MOST_LISTED = 12
_MOST_TOGGLED = 6
Way = tuple[Choice, Callable[[str | None], list[Edit]]]


def confirmations(offers: Sequence[Offer], scope: Scope, with_others: bool) -> Iterator[Asked]:
    files = grouped(offers, lambda offer: offer if _is_asked_alone(offer) else offer.file)
    for number, alike in enumerate(grouped(files, _likeness)):
        yield _question(alike, scope, with_others and number < _MOST_LISTED)


def _is_asked_alone(offer: Offer) -> bool:
    return bool(offer.stored and offer.stored.confirmar)


def _likeness(offers: Sequence[Offer]) -> object:
    """Files whose drafts are the same are confirmed together."""
    if any(not offer.reading or offer.named or _is_asked_alone(offer) for offer in offers):
        return offers[0]
    return repr([(x.likely, x.reading.entry | {"ruta": None, "revisado": None}) for x in offers if x.reading])


def _edit(offer: Offer, entry: Entry) -> Edit:
    return Edit(offer.stored, identified({**entry, "tabla": offer.region.number}, offer.region, offer.file))


def _counting(offer: Offer, counts: bool) -> Edit:
    return _edit(offer, offer.reading.entry if counts and offer.reading else {"omitir": True})


def _way(name: str, text: Text, edits: Sequence[Edit]) -> Way:
    return Choice(name, text), lambda _: list(edits)


def _question(alike: Sequence[Sequence[Offer]], scope: Scope, with_others: bool) -> Asked:
    offers = alike[0]
    first = next((offer for offer in offers if offer.likely), offers[0])
    ways = list(_ways(alike, first, scope, with_others))
    text = join([_text(offers, scope), also_in([join([own[0].file]) for own in alike[1:]])], " ")
    tables = (part for offer in offers for part in (offer.region.sheet.name, offer.region.number))
    sheet, row = (first.region.sheet.name, _row_of(first)) if len(offers) == 1 else (None, None)
    choices = tuple(choice for choice, _ in ways)
    question = Question(
        question_id("confirm", first.file, *tables), first.file, sheet, row, None, text, choices
    )
    return asked(question, {choice.id: edits for choice, edits in ways}, "ask.confirm", prominent=True)


def _row_of(offer: Offer) -> int | None:
    region = offer.region
    return region.rows[0][0] if region.sheet.kind == "prose" else region.header_row or None


def _ways(alike: Sequence[Sequence[Offer]], first: Offer, scope: Scope, with_others: bool) -> Iterator[Way]:
    every = [offer for own in alike for offer in own]
    leave = _way(
        "skip", t("ask.skip" if len(every) == 1 else "ask.skip_all"), [_counting(x, False) for x in every]
    )
    if first.likely:
        yield _way("yes", t("ask.confirm_yes"), [_counting(offer, offer.likely) for offer in every])
    if len(every) == 1 and first.likely:
        yield from _standing_in(first, scope)
    if first.named:
        yield _way(
            "keep", t("ask.keep_named"), edits_of(first.named, {"revisado": {READING: [KEPT_BY_NAME]}})
        )
    if not first.likely:
        yield leave
    if len(every) == 1:
        yield from _other_readings(first, scope, with_others)
        source_typed = Choice("source", t("ask.other_source"), t("ask.which_source"))
        yield source_typed, lambda name: _as_source(first, name or "")
    else:
        yield from _toggled(every, scope) if len(alike) == 1 else ()
        drafts = [_edit(x, {**(x.reading.entry if x.reading else {}), "confirmar": True}) for x in every]
        yield _way("each", t("ask.each_table"), drafts)
    if first.likely:
        yield leave


def _standing_in(offer: Offer, scope: Scope) -> Iterator[Way]:
    """For a table that has only other years."""
    years = [x for x in (offer.reading.names_of("anio") if offer.reading else ()) if isinstance(x, int)]
    if offer.reading and years and scope.year not in years:
        nearest = min(years, key=lambda year: (abs(year - scope.year), year))
        entry = {**offer.reading.entry, "sustituye": {str(scope.year): nearest}}
        text = t("standing.take_instead", data_year=nearest, year=scope.year)
        yield _way("stand_in", text, [_edit(offer, entry)])


def _name(offer: Offer, offers: Sequence[Offer]) -> Text:
    sheet = offer.region.sheet.name
    alone = sheet and [other.region.sheet.name for other in offers].count(sheet) == 1
    return join([sheet or "", "" if alone else t("reading.table", number=offer.region.number)])


def _text(offers: Sequence[Offer], scope: Scope) -> Text:
    likely = [(offer, offer.reading) for offer in offers if offer.likely and offer.reading]
    if not likely:
        return t("ask.unrecognised", headers=quotes(x.text for x in offers[0].region.headers if x.text))
    said = [
        join([_name(offer, offers) if len(offers) > 1 else "", sentence(reading, scope)], ": ")
        for offer, reading in likely[:_MOST_LISTED]
    ]
    if len(likely) > _MOST_LISTED:
        said.append(t("ask.more_tables", count=len(likely) - _MOST_LISTED))
    if left := [_name(offer, offers) for offer in offers if not offer.likely]:
        said.append(t("ask.not_counted", tables=join(left[:_MOST_LISTED], "; ")))
    seen = (reading.entry.get("revisado", {}).get(PHRASES, ()) for _, reading in likely)
    if noted := dict.fromkeys(str(line) for lines in seen for line in lines):
        said.append(t("ask.also_says", words=quotes(noted)))
    return t("ask.confirm_instead" if offers[0].named else "ask.confirm", reading=join(said, " "))


def _other_readings(offer: Offer, scope: Scope, with_others: bool) -> Iterator[Way]:
    """Each that reads differently from those before it."""
    seen = {sentence(offer.reading, scope)} if offer.reading and offer.likely else set()
    unlikely = [(None, offer.reading)] if offer.reading and not offer.likely else []
    for number, (turn, reading) in enumerate([*unlikely, *(offer.others if with_others else ())], 1):
        outcome = turn.text if turn and turn.id == "apart" else sentence(reading, scope)
        if outcome not in seen:
            seen.add(outcome)
            yield _way(f"other{number}", _offered(turn, reading, scope), [_edit(offer, reading.entry)])


def _offered(turn: Option | None, reading: Reading, scope: Scope) -> Text:
    if turn is None:
        return t("ask.other_reading", reading=sentence(reading, scope))
    if turn.id == "apart":  # its total is known only after more questions
        return turn.text
    return t("ask.other_turn", turn=turn.text, reading=headline(reading, scope))


def _as_source(offer: Offer, typed: str) -> list[Edit]:
    name = checked({"ruta": offer.file, "fuente": typed or "?"}, FileEntry, SETTINGS_FILE).fuente
    reading = offer_for(offer.file, offer.region, offer.owner, name).reading
    if reading is None or reading.entry["fuente"] != name:
        raise DataError(finding("error", "ask.not_of_source", source=source(name or "").label))
    return [_edit(offer, {**reading.entry, "confirmar": True})]


def _toggled(offers: Sequence[Offer], scope: Scope) -> Iterator[Way]:
    """The same reading with one table more, or one less."""
    known = [(offer, offer.reading) for offer in offers if offer.reading][:_MOST_TOGGLED]
    for number, (offer, reading) in enumerate(known, 1):
        edits = [_counting(other, other.likely != (other is offer)) for other in offers]
        if not offer.likely:
            text = t("ask.count_too", table=_name(offer, offers), reading=headline(reading, scope))
            yield _way(f"with{number}", text, edits)
        elif sum(other.likely for other, _ in known) > 1:
            yield _way(f"without{number}", t("ask.count_but", table=_name(offer, offers)), edits)
