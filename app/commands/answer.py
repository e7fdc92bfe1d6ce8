"""`answer`: the questions about a folder's tables."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.findings import DataError, Finding
from ...core.text import Lang, t
from ..console import LangOption, Language, data_faults, print_findings, printable, say

if TYPE_CHECKING:
    from ...core.questions import Choice, Question


def register(cli: typer.Typer) -> None:
    cli.command(help=say("cli.answer"))(answer)


def answer(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help=say("cli.folder"))],
    question: Annotated[str | None, typer.Argument(metavar="[QUESTION]", help=say("cli.question"))] = None,
    choice: Annotated[str | None, typer.Argument(metavar="[CHOICE]", help=say("cli.choice"))] = None,
    value: Annotated[str | None, typer.Option(metavar="V", help=say("cli.value"))] = None,
    lang: LangOption = Language.es,
) -> None:
    from ...flows.folders import answers

    if question is not None and choice is None:
        raise typer.BadParameter(t("cli.needs_choice")(lang.code))
    with data_faults(lang.code):
        if question is None or choice is None:
            _ask_each(folder, lang.code)
        else:
            answers.answer(folder, question, choice, value)
            typer.echo(t("cli.answer_saved")(lang.code))


def _ask_each(folder: Path, lang: Lang) -> None:
    """An answer may settle other questions or raise new ones, so they are worked out again after each."""
    from ...flows.folders import answers

    cache, passed = {}, set()
    while question := next((x for x in answers.questions(folder, cache) if x.id not in passed), None):
        chosen = _chosen(question, lang)
        if chosen is None:
            passed.add(question.id)
            continue
        typed = typer.prompt(chosen.asks(lang)) if chosen.asks else None
        try:
            answers.answer(folder, question.id, chosen.id, typed, cache)
        except DataError as error:
            print_findings(error.findings, lang)
    typer.echo((t("cli.questions_left", count=len(passed)) if passed else t("cli.no_questions"))(lang))


def _chosen(question: "Question", lang: Lang) -> "Choice | None":
    place = Finding(
        "info", "", question.text, question.file, question.sheet, question.row, question.column
    ).place()
    typer.secho(f"\n{printable(place(lang))}", bold=True)
    typer.echo(printable(question.text(lang)))
    for number, choice in enumerate(question.choices, 1):
        typer.echo(f"  {number}. {printable(choice.text(lang))}")
    numbers = {str(number): choice for number, choice in enumerate(question.choices, 1)}
    while (
        typed := typer.prompt(t("cli.which_choice")(lang), default="", show_default=False).strip()
    ) and typed not in numbers:
        typer.echo(t("cli.not_a_choice", most=len(numbers))(lang))
    return numbers.get(typed)
