"""What a terminal saves of a microcontroller's lines."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from gnuradio.vitals import open_recording
from reading_support import RATE, assert_same, complaint, samples, tone

COUNTS = np.round(100 * tone(600, 4 * RATE) + 3170 + 2730j)
EVEN_S = np.arange(600) / RATE
BURSTS_S = np.ceil(EVEN_S / 0.033) * 0.033


def lines_of(form, arrivals_s=BURSTS_S):
    moments = [datetime(2024, 3, 5, 23, 59, 58) + timedelta(seconds=t) for t in arrivals_s]
    return [
        form.format(i=int(x.real), q=int(x.imag), at=at, clock=f"{at:%T.%f}"[:-3], ms=5000 + 10 * n)
        for n, (x, at) in enumerate(zip(COUNTS, moments, strict=True))
    ]


@pytest.fixture
def log(tmp_path):
    def write(*lines):
        (tmp_path / "x.log").write_bytes("\r\n".join([*lines, ""]).encode("latin_1"))
        return tmp_path / "x.log"

    return write


@pytest.mark.parametrize(
    "form",
    [
        "I:{i},Q:{q}",
        "Q:{q}\tI:{i}",
        "A0 = {i} | A1 = {q}",
        "({i}, {q})",
        "[{i},{q}]",
        "{i},{q};",
        "{i} {q};",
        "{ms},{i},{q};",
        "{ms}\t{i},{q}",
        '{{"i": {i}, "q": {q}}}',
        "I ({ms}) radar: {i},{q}",
    ],
)
def test_wording_around_the_numbers_is_left_out(log, caplog, form):
    path = log("ets Jun  8 2016 00:22:57", "rst:0x1 (POWERON_RESET),boot:0x13", *lines_of(form))
    assert_same(samples(path, rate=RATE), COUNTS)
    assert not caplog.text


@pytest.mark.parametrize(
    "form",
    [
        pytest.param("{clock} -> {i},{q}", id="arduino"),
        pytest.param("{clock} -> {i} {q}", id="arduino-spaces"),
        pytest.param("{clock} > I:{i}, Q:{q}", id="platformio"),
        pytest.param("[{at:%F} {clock}] {i},{q}", id="teraterm"),
        pytest.param("[{at:%a %b %d} {clock} {at:%Y}] {i}, {q}", id="teraterm-old"),
        pytest.param("{at:%F %T}\t{i},{q}", id="coolterm"),
        pytest.param("{at:%F %T}\t{i}\t{q}", id="coolterm-tabs"),
        "{clock} -> t={ms}ms I={i} Q={q}",
    ],
)
def test_a_terminals_stamps_give_the_rate_and_move_no_sample(log, form):
    path = log(*lines_of(form))
    assert open_recording(path).samp_rate == pytest.approx(RATE, rel=0.011)
    assert_same(samples(path), COUNTS)


def test_a_pause_is_a_gap_unless_its_lines_come_late(log):
    is_late = (EVEN_S > 2) & (EVEN_S < 2.5)
    lines = lines_of("{clock} -> {i},{q}", np.where(is_late, 2.5, EVEN_S))
    assert_same(samples(log(*lines)), COUNTS)

    kept = [line for line, late in zip(lines, is_late, strict=True) if not late]
    assert_same(samples(log(*kept)), np.where(is_late, np.nan, COUNTS))


def test_decimal_commas_after_a_stamp_part_nothing(log):
    path = log(*lines_of("{clock} -> 0,{i};0,{q}"))
    assert_same(samples(path, rate=RATE), COUNTS / 1e4)


@pytest.mark.parametrize("form", ["{i},{q}", "I:{i},Q:{q}", "{clock} -> {i},{q}", "{i}"])
def test_damaged_lines_keep_their_time_and_give_no_value(log, caplog, form):
    lines = lines_of(form)
    lines[20] = lines[20][:-2]
    lines[40] = lines[40][:-4] or "!"
    lines[60] = "\xff\xfe" + lines[60][-3:]
    lines[80] = lines[80][:-4] + lines[80][-3:]
    lines[100:102] = ["".join(lines[100:102])]
    lines[200:200] = ["battery 87 %", "", "OK", "=~=~= PuTTY log 2024.03.05 14:20:11 =~=~="]

    got = samples(log(*lines), rate=RATE)

    assert_same(got, COUNTS if "q" in form else COUNTS.real, 1.5)
    assert len(caplog.messages) == 1


@pytest.mark.parametrize("form", ["{i},{q}", "I:{i},Q:{q}"])
@pytest.mark.parametrize("n_lost", [3, 7])
def test_a_first_line_that_was_cut_keeps_its_time(log, form, n_lost):
    first, *lines = lines_of(form)
    assert_same(samples(log(first[n_lost:], *lines), rate=RATE), COUNTS[[1, *range(1, 600)]])


@pytest.mark.parametrize("negative", ["{i},({q})", "{i},{q}-"])
def test_an_accountants_signs_are_no_wording(log, negative):
    lines = lines_of("{i},{q}")[:100] + lines_of(negative)[100:]
    assert "number" in complaint(log(*lines), rate=RATE)


def test_a_device_time_that_lost_a_digit_is_no_jump(log):
    lines = lines_of("{ms},{i},{q}")
    lines[300] = lines[300][:3] + lines[300][4:]
    assert_same(samples(log("millis,I,Q", *lines)), COUNTS, 1.5)
