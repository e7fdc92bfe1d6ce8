"""The letter that asks one holder for its data."""

from ...analysis.results.needs import Need
from ...core.inventory import Inventory
from ...core.text import Lang, Text, t
from .blanks import blank
from .oficio import Oficio
from .wording import territory


def request_letter(need: Need, inventory: Inventory, lang: Lang) -> bytes:
    settings, year, where = inventory.settings, inventory.year, territory(inventory.place)
    # A need's holder may be one of several, so the officer writes the one that she chose.
    to = [
        blank(t("letters.fill_addressee")),
        blank(t("letters.fill_holder", holder=_in_a_sentence(need.holder))),
    ]
    letter = Oficio(
        inventory, to, t("letters.request_subject", what=_in_a_sentence(need.label), year=year), lang
    )
    letter.say(t("letters.request_why", where=where, year=year))
    letter.say(t("letters.request_what", year=year))
    letter.set_off(need.asks, bold=True)
    if inventory.place.kind == "districts":
        letter.say(t("letters.request_districts"))
    letter.say(t("letters.request_form"))
    letter.say(t("letters.request_confidential"))
    contact = settings.contacto or blank(t("letters.fill_contact"))
    letter.say(t("letters.request_reply", contact=contact, day=blank(t("letters.fill_deadline"))))
    signer = [blank(t("letters.fill_signature")), settings.elaborado_por or ""]
    return letter.signed(signer, t("letters.request_attachment"))


def _in_a_sentence(words: Text) -> Text:
    """Without its first capital, unless it starts with an acronym."""
    return Text(*(x if x[:2].isupper() else x[0].lower() + x[1:] for x in (words.es, words.en)))
