"""`[perfil]`: plain questions about the canton, whose answers give notation keys."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from pydantic import AfterValidator

from ..data import config_toml
from ..text import Text, bilingual, t
from .base import SettingError

UNKNOWN = "no_se"  # an answer to any question


@dataclass(frozen=True)
class ProfileQuestion:
    id: str
    text: Text
    help: Text | None
    options: Mapping[str, Text]


@dataclass(frozen=True)
class KeyRule:
    when: Mapping[str, list[str]]  # by question, the answers under which it holds
    refs: tuple[str, ...]
    included_in: str | None  # without it, the activity does not occur
    reason: Text


@cache
def profile_questions() -> dict[str, ProfileQuestion]:
    return {
        name: ProfileQuestion(
            name,
            bilingual(entry["text"]),
            bilingual(entry["help"]) if "help" in entry else None,
            {answer: bilingual(words) for answer, words in entry["options"].items()}
            | {UNKNOWN: t("profile.unknown")},
        )
        for name, entry in config_toml("profile")["questions"].items()
    }


@cache
def key_rules() -> list[KeyRule]:
    return [
        KeyRule(rule["when"], tuple(rule["refs"]), rule.get("included_in"), bilingual(rule["reason"]))
        for rule in config_toml("profile")["keys"]
    ]


def _known_answers(answers: dict[str, str]) -> dict[str, str]:
    for name, answer in answers.items():
        known = profile_questions()[name].options if name in profile_questions() else profile_questions()
        if name not in profile_questions() or answer not in known:
            value = answer if name in profile_questions() else name
            raise SettingError(t("settings.unknown_name", value=value, options=", ".join(known), hint=""))
    return answers


Profile = Annotated[dict[str, str], AfterValidator(_known_answers)]


def answers_in(profiles: Mapping[int, Mapping[str, str]], year: int) -> dict[str, str]:
    return {name: x for since in sorted(profiles) if since <= year for name, x in profiles[since].items()}


def rules_met(answers: Mapping[str, str]) -> list[KeyRule]:
    return [rule for rule in key_rules() if all(answers.get(name) in x for name, x in rule.when.items())]
