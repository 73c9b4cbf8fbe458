"""Writes docs/block-reference.md from the definitions in grc/.

A block's help is paragraphs, of which the last is "Parameters:" and a line for each. Such a line
starts with the labels of one or more parameters, and a colon.
"""

import re
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/block-reference.md"

_INTRODUCTION = """\
# Block reference

<!-- Made from grc/ by `./run python tools/block_reference.py`. Edit the definitions instead. -->

This is the help that GNU Radio Companion (GRC) shows for each block, in the groups of its library.
The defaults are GRC's. In Python, `help(vitals.NAME)` gives the call and its own defaults.
[Flowgraphs](flowgraphs.md) helps to choose among the blocks, and the [tutorial](tutorial.md) builds
a first flowgraph.

| Group | Blocks |
|---|---|
"""
_NAME_IN_CODE = re.compile(r"\b[\w.]+_\w+(\([^)]*\))?(\.\w+(\(\w+\))?)*")

Definition = dict[str, Any]


def page() -> str:
    contents, sections = [], []
    for group in _load("vitals.tree.yml")["[Vitals]"]:
        ((name, ids),) = group.items()
        blocks = [_load(f"{block_id}.block.yml") for block_id in ids]
        links = (f"[{block['label']}](#{anchor(block['label'])})" for block in blocks)
        contents.append(f"| {name} | {', '.join(links)} |\n")
        sections += [f"## {name}", *map(_section, blocks)]
    return "\n\n".join([_INTRODUCTION + "".join(contents).rstrip(), *sections]) + "\n"


def anchor(heading: str) -> str:
    """What a link to a Markdown heading ends in."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _load(name: str) -> Definition:
    return yaml.safe_load((ROOT / "grc" / name).read_text())


def _section(block: Definition) -> str:
    summary, *paragraphs, parameters = block["documentation"].split("\n\n")
    points = [f"- **Ports:** {_ports(block, 'inputs')} → {_ports(block, 'outputs')}"]
    for paragraph in paragraphs:
        topic, _, text = paragraph.partition(": ")
        if text != "none.":
            points.append(f"- **{topic}:** {_marked(text)}")
    name = block["id"].replace("_", ".", 1)
    parts = [f"### {block['label']}", f"`{name}`. {_marked(summary)}", "\n".join(points)]
    if block["parameters"]:
        parts.append(_table(block, parameters.splitlines()[1:]))
    return "\n\n".join(parts)


def _ports(block: Definition, side: str) -> str:
    return ", ".join(map(_port, block.get(side, ()))) or "none"


def _port(port: Definition) -> str:
    if port["domain"] == "message":
        return f"`{port['id']}` (messages)"
    kind = "complex or float" if "$" in port["dtype"] else port["dtype"]
    kind += " vectors" * ("vlen" in port) + " streams" * ("multiplicity" in port)
    return f"`{port['label']}` ({kind})" if "label" in port else kind


def _table(block: Definition, lines: list[str]) -> str:
    left = {_without_unit(parameter["label"]): parameter for parameter in block["parameters"]}
    rows = ["| Parameter | Id and default | Meaning |", "|---|---|---|"]
    for line in lines:
        labels, _, text = line.strip().partition(": ")
        names = _without_unit(labels).split(", ")
        if not left.keys() >= set(names):
            raise ValueError(f"{block['id']} has help for '{labels}'; its labels are {[*left]}")
        parameters = [left.pop(name) for name in names]
        settings = ", ".join(map(_setting, parameters))
        meaning = [_marked(text), *filter(None, map(_choices, parameters))]
        rows.append(f"| {labels} | {settings} | {' '.join(meaning)} |")
    if left:
        raise ValueError(f"{block['id']} has no help for {[*left]}; give each a line")
    return "\n".join(rows)


def _without_unit(labels: str) -> str:
    return re.sub(r" \(.*?\)", "", labels)


def _setting(parameter: Definition) -> str:
    name, default = parameter["id"], parameter.get("default", "")
    return f"`{name}`" if default in ("", name) else f"`{name}={default}`"


def _choices(parameter: Definition) -> str:
    options = parameter.get("options", ["True"])
    return "" if "True" in options else f"One of {', '.join(f'`{each}`' for each in options)}."


def _marked(text: str) -> str:
    return _NAME_IN_CODE.sub(r"`\g<0>`", text).replace("|", r"\|")


if __name__ == "__main__":
    PAGE.write_text(page())
