"""How a step becomes a Prefect task, and all that a flow tells its server. See `disclosure` for why."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any, Generic, ParamSpec, TypeVar

from prefect import Task, allow_failure, get_run_logger, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.runtime import flow_run

from ...core.findings import DataError, Finding
from ...core.names import fold
from ...core.text import Lang, t
from .disclosure import Failure, by_kind, meaning

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_PASSING_FAULTS = {"store.busy", "store.unreachable", "store.failed"}


class Held(Generic[Value]):
    """A task's result. Prefect draws an edge to each task that takes it, but cannot search or print it."""

    def __init__(self, value: Value) -> None:
        self.value = value
        self.failed_in: State[Any] | None = None


class _Faulty(DataError):
    """A task's errors, with the rest of its work."""

    def __init__(self, held: Held[Any], errors: Sequence[Finding]) -> None:
        super().__init__(*errors)
        self.held = held


def discreet(work: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """For the function of every flow and task: whatever it raises, Prefect sees a `Failure`."""

    @wraps(work)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        try:
            return work(*arguments, **keywords)
        except Failure:
            raise
        except Exception as error:
            failure = Failure(error, _lang())
        raise failure  # outside the handler, or its traceback would go on to the cause

    return guarded


def step(name: str, **options: Any) -> Callable[[Callable[Arguments, Value]], Task[Arguments, Value]]:
    """`prefect.task`, for a function whose arguments and result are never cached, stored or shown."""
    options = {"task_run_name": name, "cache_policy": NO_CACHE, "persist_result": False} | options
    return lambda work: task(name=name, **options)(discreet(work))


def _may_pass(_task: object, _run: object, state: State[Any]) -> bool:
    return isinstance(state.data, Failure) and any(x.code in _PASSING_FAULTS for x in state.data.findings)


# A database that is restarting, or a file that an antivirus holds, may answer a moment later.
STORE_RETRIES: dict[str, Any] = {"retries": 2, "retry_delay_seconds": [1, 4], "retry_condition_fn": _may_pass}


def judged(value: Value, findings: Iterable[Finding]) -> Held[Value]:
    """A task's result. An error among the findings fails the task."""
    held = Held(value)
    if errors := [found for found in findings if found.severity == "error"]:
        raise _Faulty(held, errors)
    return held


def despite_faults(work: Task[..., Held[Value]], *arguments: Any) -> Held[Value]:
    """Runs a task that ends in `judged`. If it fails there the flow goes on, to find the other faults."""
    given = [x for each in arguments for x in (each if isinstance(each, list) else [each])]
    failed = [allow_failure(x.failed_in) for x in given if isinstance(x, Held) and x.failed_in]
    call: Any = work
    state: State[Any] = call(*arguments, wait_for=failed, return_state=True)
    result = state.result(raise_on_failure=False)
    if isinstance(result, Failure) and isinstance(result.cause, _Faulty):
        result.cause.held.failed_in = state
        return result.cause.held
    return state.result()


def publish_findings(findings: Iterable[Finding]) -> None:
    """Inside a flow: a table of the findings by kind, and a line in the log for each error and warning."""
    lang, logger, rows = _lang(), get_run_logger(), []
    for (severity, code), count in by_kind(findings).items():
        words = meaning(code)(lang)
        rows.append({"severity": severity, "kind": code, "count": count, "meaning": words})
        if severity != "info":
            (logger.error if severity == "error" else logger.warning)("%s × %s: %s", count, code, words)
    about = t("flow.findings" if rows else "flow.no_findings")(lang)
    create_table_artifact(rows, key=artifact_key(f"{flow_run.name} findings"), description=about)


def artifact_key(words: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", fold(words)))


def _lang() -> Lang:
    context = FlowRunContext.get()
    return "en" if context and (context.parameters or {}).get("lang") == "en" else "es"
