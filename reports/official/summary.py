"""The executive summary, which is also the council's brief: six questions and their answers."""

from collections.abc import Iterator
from itertools import islice
from math import fsum

from ...analysis.change.targets import Progress
from ...analysis.publication.public_copy import withheld
from ...analysis.results.completeness import completeness
from ...analysis.results.intensity import intensity
from ...analysis.results.totals import counted
from ...core.text import Text, join, listed, mid_sentence, t
from ..document.model import Block, Bullets, Chart, Paragraph, Section
from ..document.plots import Bars, Series
from ..document.words import Words, number, percent_said, rounded
from .common import TONNES
from .movement import no_trend, waterfall, what_changed
from .story import Story, of

MOST_BARS = 7
MOST_TARGETS = 3
MOSTLY_UNKNOWN = 0.9  # of the emissions, that rest on some input with no stated margin
LARGEST = 3  # sources that are named


def executive_summary(story: Story) -> Section:
    return Section(t("story.summary"), list(answers(story)))


def answers(story: Story) -> Iterator[Block]:
    yield Paragraph(_how_much(story), label=t("story.ask_how_much"))
    if not story.topics:
        return
    yield Paragraph(_from_what(story), label=t("story.ask_from_what"))
    yield from _topics_chart(story)
    if moved := story.movement:
        yield from (*what_changed(story, moved), *waterfall(story, moved))
    else:
        yield Paragraph(no_trend(story), label=t("story.ask_changed"))
    yield Paragraph(_how_sure(story), label=t("story.ask_how_sure"))
    yield from _on_track(story)
    yield Paragraph(t("story.first_intro"), label=t("story.ask_first"))
    yield Bullets(list(_first_steps(story)))


def _how_much(story: Story) -> Text:
    inventory, sums = story.inventory, story.totals
    if not counted(inventory):
        return join([t("report.brief_empty", year=inventory.year), balance(story)], " ")
    opening = "story.gross_draft" if story.is_draft else "story.gross"
    opening = "story.gross_public" if withheld(inventory) else opening
    per_person = intensity(inventory).per_person
    gross = story.rounded(sums["ppcn_gross"])
    return join(
        [
            t(opening, year=inventory.year, place=inventory.place.name, gross=gross),
            t("story.unit"),
            t("story.per_person", tonnes=rounded(per_person)) if per_person else "",
            balance(story),
        ],
        " ",
    )


def balance(story: Story) -> Words:
    removed_t, net_t = -story.totals["removals"], story.totals["ppcn_net"]
    if not removed_t:
        return ""
    if net_t >= 0:
        return t("story.net", removed=story.rounded(removed_t), net=story.rounded(net_t))
    # Nobody may claim a sink while sources are missing from the sum.
    key = "story.sink_partial" if story.among or not story.topics else "story.sink"
    return t(key, removed=story.rounded(removed_t), net=story.rounded(-net_t))


def _from_what(story: Story) -> Text:
    largest = list(islice(story.topics.items(), LARGEST))
    if len(story.topics) == 1:
        return t("story.one_source", name=largest[0][0].name)
    names = listed(t("story.with_share", name=topic.name, share=story.share(x)) for topic, x in largest)
    if len(story.topics) <= LARGEST:
        return t("story.few_sources", names=names)
    return t("story.three_sources", names=names, among=story.among)


def _topics_chart(story: Story) -> Iterator[Block]:
    if len(story.topics) < 2:
        return
    bars = [(topic.title, co2e_t) for topic, co2e_t in story.topics.items()]
    if len(bars) > MOST_BARS + 1:
        bars[MOST_BARS:] = [(t("story.other_sources"), fsum(x for _, x in bars[MOST_BARS:]))]
    notes = tuple(story.size(x) for _, x in bars)
    plot = Bars(tuple(name for name, _ in bars), (Series("", tuple(x for _, x in bars)),), TONNES, notes)
    if len(bars) > LARGEST:
        title = t(
            "story.three_add_up",
            share=percent_said(fsum(x for _, x in bars[:LARGEST]) / story.totals["ppcn_gross"], 0),
            among=story.among,
        )
    else:
        title = t(
            "story.most_comes",
            share=story.share(bars[0][1]),
            of=of(next(iter(story.topics)).name),
            among=story.among,
        )
    yield Chart(title, plot)


def _how_sure(story: Story) -> Text:
    gross = story.ranges.totals["ppcn_gross"]
    if gross.simulated is None:
        return t("story.no_range")
    low, high = story.rounded(gross.simulated.lower_t), story.rounded(gross.simulated.upper_t)
    if gross.unstated_share > MOSTLY_UNKNOWN:
        return t("story.range_unsure", low=low, high=high)
    wider = (
        t("story.range_wider", share=percent_said(gross.unstated_share, 0)) if gross.unstated_share else ""
    )
    return join([t("story.range", low=low, high=high), wider], " ")


def _on_track(story: Story) -> Iterator[Block]:
    shown = story.targets[:MOST_TARGETS]
    said = (
        t("story.target_count", count=len(story.targets)) if len(story.targets) > 1 else t("story.one_target")
    )
    if story.totals["removals"] and any(
        x.target.total == "ppcn_gross" and not x.target.sectores for x in shown
    ):
        said = join([said, t("story.gross_targets")], " ")
    more = t("story.more_targets") if len(story.targets) > MOST_TARGETS else ""
    yield Paragraph(join([said, more], " ") if shown else t("story.no_targets"), label=t("story.ask_targets"))
    if shown:
        yield Bullets([target_state(x, story.inventory.year) for x in shown])


def target_state(progress: Progress, year: int) -> Text:
    whole = mid_sentence(progress.description)
    aim = Text(whole.es.removesuffix("."), whole.en.removesuffix("."))
    said = t(f"story.target_{progress.status}", aim=aim)
    if progress.status in ("starting", "unknown") or progress.expected is None:
        return said
    places = 3 if progress.target.por else 0
    expected, current = (number(x, places) for x in (progress.expected, progress.current))
    return join(
        [said, t("story.target_figures", year=year, expected=expected, current=current, unit=progress.unit)],
        " ",
    )


def _first_steps(story: Story) -> Iterator[Text]:
    inventory = story.inventory
    if story.is_draft:
        yield t("story.first_complete")
    for topic in islice(story.topics, LARGEST - story.is_draft):
        yield t("story.first_topic", title=topic.title, advice=topic.advice)
    if story.is_draft:
        return
    if not story.targets:
        yield t("story.first_target")
    elif not inventory.settings.accion:
        yield t("story.first_actions")
    elif completeness(inventory).not_estimated:
        yield t("story.first_estimate")
