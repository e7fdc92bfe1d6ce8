"""Answers a folder's questions as a person would, and reads the result."""

import tomllib

from cantonal.flows.folders import answers
from helpers.inventories import HEAD
from helpers.reading import read


def start(folder, files, settings=HEAD):
    """The `Activity` of a new folder that has those files under datos/."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "inventario.toml").write_text(settings, encoding="utf-8")
    return read(folder, files, settings)


def again(folder, files=()):
    """The same, under the settings as the answers have left them."""
    return read(folder, dict(files), (folder / "inventario.toml").read_text(encoding="utf-8"))


def choose(folder, words=None, value=None):
    """Answers the first question, with its first choice or the first that has those English words."""
    question = answers.questions(folder)[0]
    choice = next(one for one in question.choices if words is None or words in one.text.en)
    answers.answer(folder, question.id, choice.id, value)
    return again(folder)


def first_choices(folder, most=4):
    activity = again(folder)
    for _ in range(most):
        if activity.questions:
            activity = choose(folder)
    assert not activity.questions
    return activity


def entries(folder):
    return tomllib.loads((folder / "inventario.toml").read_text(encoding="utf-8"))["archivo"]
