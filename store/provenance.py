"""A run's lineage as W3C PROV-JSON: files to cells, cells and factors to lines, lines to references."""

from math import fsum
from typing import Any

from ..core.inventory import Inventory
from ..core.ledger import Line
from ..core.quantities.cells import Cells
from ..core.quantities.terms import Term, leaves
from ..core.run import Run

PREFIX = "cantonal"
_RUN, _SOFTWARE = f"{PREFIX}:run", f"{PREFIX}:software"


def provenance(run: Run) -> dict[str, Any]:
    inventory, graph = run.inventory, _Graph()
    _add_results(graph, inventory, _add_inputs(graph, inventory))
    graph.relate("wasAssociatedWith", activity=_RUN, agent=_SOFTWARE)
    label = f"{inventory.place.name} {inventory.year}, version {run.version}"
    return {
        "prefix": {PREFIX: "urn:cantonal:"},
        "agent": {_SOFTWARE: {"prov:type": _qualified("prov:SoftwareAgent"), "prov:label": "Cantonal"}},
        "activity": {_RUN: {"prov:label": label, "prov:endTime": run.created.isoformat()}},
        **graph.records,
    }


def _add_inputs(graph: "_Graph", inventory: Inventory) -> dict[Term, str]:
    files = {}
    for file in inventory.files:
        facts = {"path": file.path, "sha256": file.sha256, "role": file.role}
        files[file.path] = graph.entity("file", file.path, facts)
        graph.relate("used", activity=_RUN, entity=files[file.path])
    inputs: dict[Term, str] = {}
    for leaf in leaves(*(line.mass for line in inventory.lines)):
        if leaf.role != "constant":
            inputs[leaf] = graph.entity(leaf.role, leaf.label.en, _leaf_facts(leaf))
            graph.relate("used", activity=_RUN, entity=inputs[leaf])
            for path in dict.fromkeys(at.file for at in leaf.cells if at.file in files):
                graph.derive(inputs[leaf], files[path])
    return inputs


def _add_results(graph: "_Graph", inventory: Inventory, inputs: dict[Term, str]) -> None:
    by_ref: dict[str, dict[str, Line]] = {}
    for line in inventory.lines:
        facts = {"ref": line.ref, "gas": line.gas, "kind": line.kind, "method": line.method.id}
        name = graph.entity("line", line.activity.en, facts | {"mass_t": line.mass_t})
        graph.relate("wasGeneratedBy", entity=name, activity=_RUN)
        for leaf in leaves(line.mass):
            if leaf in inputs:
                graph.derive(name, inputs[leaf])
        if line.kind != "biogenic":
            by_ref.setdefault(line.ref, {})[name] = line
    for ref, lines in by_ref.items():
        co2e_t = fsum(map(inventory.co2e_t, lines.values()))
        figure = graph.entity("figure", ref, {"co2e_t": co2e_t, "gwp": inventory.gwp_set})
        graph.relate("wasGeneratedBy", entity=figure, activity=_RUN)
        for name in lines:
            graph.derive(figure, name)


def _qualified(name: str) -> dict[str, str]:
    return {"$": name, "type": "xsd:QName"}


def _leaf_facts(leaf: Term) -> dict[str, Any]:
    value = list(leaf.value) if isinstance(leaf.value, tuple) else leaf.value
    cells = list(map(_place, leaf.cells))
    optional = {"edition": leaf.edition, "origin": leaf.origin and leaf.origin("en"), "cells": cells}
    return {"value": value, "unit": leaf.unit} | {key: given for key, given in optional.items() if given}


def _place(at: Cells) -> str:
    sheet = f", sheet {at.sheet}" if at.sheet else ""
    return f"{at.file}{sheet}, column {at.column}, {at.rows.count} rows: {at.rows.describe()}"


class _Graph:
    def __init__(self) -> None:
        self.records: dict[str, dict[str, Any]] = {"entity": {}}

    def entity(self, kind: str, label: str, facts: dict[str, Any]) -> str:
        name = f"{PREFIX}:{kind}{len(self.records['entity']) + 1}"
        own = {f"{PREFIX}:{key}": value for key, value in facts.items()}
        head = {"prov:type": _qualified(f"{PREFIX}:{kind}"), "prov:label": label}
        self.records["entity"][name] = head | own
        return name

    def relate(self, relation: str, **ends: str) -> None:
        records = self.records.setdefault(relation, {})
        records[f"_:{relation}{len(records) + 1}"] = {f"prov:{role}": name for role, name in ends.items()}

    def derive(self, generated: str, used: str) -> None:
        self.relate("wasDerivedFrom", generatedEntity=generated, usedEntity=used)
