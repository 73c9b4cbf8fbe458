"""A terminal is never sent a control character from someone's text."""

import json
import os
import pty

import numpy as np
import pytest
from gnuradio.vitals.core.errors import log
from gnuradio.vitals.core.records import marker_record, reading_record
from gnuradio.vitals.outputs.screens.study_table import study_text
from gnuradio.vitals.outputs.screens.terminal_view import TerminalView
from support import command, refusal

CODES = "\x1b[31mred\x1b]0;title\x07\x7f\x9b2J\u202e\u2066\r\nend"
SHOWN = r"\x1b[31mred\x1b]0;title\x07\x7f\x9b2J\u202e\u2066\r\nend"


def is_plain(text):
    return text.replace("\n", "").isprintable()


def test_markers_reasons_and_file_names(tmp_path):
    samples = np.exp(0.1j * np.arange(400)).astype("<c8")
    samples[200:210] = np.nan
    samples.tofile(tmp_path / f"{CODES}.sigmf-data")
    notes = [
        {"core:sample_start": 10, "core:label": f"{CODES} é 心"},
        {"core:sample_start": 200, "vitals:gap": CODES},
    ]
    top = {"core:datatype": "cf32_le", "core:sample_rate": 100, "vitals:sample_count": 500}
    path = tmp_path / f"{CODES}.sigmf-meta"
    path.write_text(json.dumps({"global": top, "annotations": notes}))

    table, lines = command("analyze", path), command("analyze", path, "--jsonl")

    assert f"marker: {SHOWN} é 心\n" in table.stdout
    assert table.stdout.count(SHOWN) > 1
    assert f"{SHOWN}.sigmf-meta is shorter" in table.stderr
    assert is_plain(table.stdout + table.stderr + lines.stdout)
    assert f"{CODES} é 心" in [json.loads(line).get("label") for line in lines.stdout.splitlines()]


@pytest.mark.parametrize(
    "words",
    [("analyze", CODES), ("analyze", "a", "--rate", CODES), ("monitor", "--radio", f"sim:{CODES}")],
)
def test_errors(words):
    assert is_plain(refusal(*words))


def test_column_names(tmp_path):
    (tmp_path / "a.csv").write_text("a\x9b2J,b\u202e,c,d\n" + "1,2,3,4\n" * 9, encoding="utf-8")

    message = refusal("analyze", tmp_path / "a.csv", "--rate", 100, "--iq", "nope")

    assert "2J" in message
    assert is_plain(message)


def test_the_name_of_a_simulated_scene(tmp_path):
    assert SHOWN in command("simulate", tmp_path / CODES, "--duration", 1).stderr


def test_the_log_of_a_flowgraph(caplog):
    log.warning("100 %% of %s", CODES)

    assert caplog.messages == [f"100 % of {SHOWN}"]


def test_a_studys_table():
    names = dict.fromkeys(["participant", "condition", "failure"], CODES)

    assert is_plain(study_text([{"row": 2, "evaluation": None, **names}], []))


def test_the_live_view():
    ours, theirs = pty.openpty()
    with open(ours, "rb", buffering=0) as screen, open(theirs, "w") as terminal:
        view = TerminalView(terminal, takes_markers=True)
        view.add(marker_record(0.5, CODES))
        view.add(reading_record(1, 0, "fault", reason=CODES))
        view.close()
        os.write(theirs, b"done")
        text = b""
        while not text.endswith(b"done"):
            text += screen.read(65536)

    assert text.decode().count(SHOWN) >= 2
    assert not {"\x07", "\x9b", "\u202e"} & set(text.decode())
