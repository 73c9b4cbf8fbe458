"""The README and docs/ against the product and each other."""

import re
import runpy
import shlex
import subprocess

import pytest
import yaml
from gnuradio.vitals.cli.main import make_parser
from gnuradio.vitals.frontends.calibration import iq
from support import ROOT

TOOL = runpy.run_path(str(ROOT / "tools/block_reference.py"))
PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
OF_THE_RUN_SCRIPT = {"arm", "bench", "lint", "python", "sanitize", "test"}
MOST_WORDS = 25_000


def links(page):
    """Where each leads, and to which heading."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", FENCED.sub("", PAGES[page])):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    return {*map(TOOL["anchor"], re.findall(r"(?m)^#+ (.*)", FENCED.sub("", PAGES[page])))}


def command_lines():
    """The arguments of each gr-vitals command in a block of code."""
    for text in PAGES.values():
        for _, code in FENCED.findall(text):
            joined = code.replace("\\\n", " ").replace("$n", "1")
            for line in re.findall(
                r"(?m)(?:^ *|&& |/bin/)(?:\./run|gr-vitals) ([^&|>\n]+)", joined
            ):
                words = shlex.split(line, comments=True)
                if words[0] not in OF_THE_RUN_SCRIPT:
                    yield words


def test_the_block_reference_is_what_the_definitions_give():
    is_fresh = TOOL["PAGE"].read_text() == TOOL["page"]()

    assert is_fresh, "run ./run python tools/block_reference.py"


@pytest.mark.parametrize("name", ["reasons", "formats"])
def test_a_generated_list_is_what_its_table_gives(name):
    tool = runpy.run_path(str(ROOT / f"tools/{name}.py"))

    assert tool["PAGE"].read_text() == tool["page"](), f"run ./run python tools/{name}.py"


def test_the_manual_stays_short():
    """Words are counted as by `wc -w`. The generated block reference is outside the limit."""
    texts = [text for path, text in PAGES.items() if path != TOOL["PAGE"]]
    texts.append((ROOT / "CHANGELOG.md").read_text())

    assert sum(len(text.split()) for text in texts) <= MOST_WORDS


def test_every_image_is_used():
    linked = {path for page in PAGES for path, _ in links(page)}

    assert {*ROOT.glob("docs/images/*")} - linked == set()


def test_every_block_is_in_one_group():
    groups = yaml.safe_load((ROOT / "grc/vitals.tree.yml").read_text())["[Vitals]"]
    grouped = [
        f"{name}.block.yml" for group in groups for names in group.values() for name in names
    ]

    assert sorted(grouped) == sorted(path.name for path in ROOT.glob("grc/*.block.yml"))


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        f"{page.name}: {path.name}#{anchor}"
        for page in PAGES
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]

    assert broken == []


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES

    assert {*others} - {path for path, _ in links(readme)} == set()


def test_every_page_that_the_code_names_exists():
    search = ["grep", "-rhoIE", r"docs/[a-z-]+\.md", "python", "lib", "include", "tools", "run"]
    named = subprocess.check_output(search, cwd=ROOT, text=True).split()

    assert {name for name in named if ROOT / name not in PAGES} == set()


def test_the_parser_accepts_every_command_line(monkeypatch, capsys):
    monkeypatch.setattr(iq, "is_iq_calibration", lambda path: False)  # It opens a file.
    parser, lines = make_parser(), list(command_lines())

    assert len(lines) > 50
    for words in lines:
        try:
            arguments = parser.parse_args(words)
        except SystemExit:
            pytest.fail(f"{shlex.join(words)}: {capsys.readouterr().err}")
        assert all((ROOT / name).exists() for name in getattr(arguments, "flowgraphs", ()))
