"""Reports as Chromium shows them. The module shares one browser."""

import base64
import json
import pickle
import re
import signal
import subprocess
from argparse import ArgumentParser
from types import SimpleNamespace

import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.cli.destinations import REPORT, Job, add_destinations, delivery
from gnuradio.vitals.core.records import (
    episode_record,
    event_record,
    hrv_record,
    marker_record,
    run_record,
)
from gnuradio.vitals.core.records import reading_record as reading
from gnuradio.vitals.outputs.reports.report import Report
from report_browser import Browser
from report_records import BEAT_AT_S, held, night, still, waveform
from support import COMMAND, command, refusal, simulate

PHONE_PX = 360
BREATHING, HEART = "Breathing rate breaths/min", "Heart rate beats/min"
DASH = "\u2013"
HOSTILE = '"></svg></title></td><script>window.ran=1</script><img src=x.png>&amp; $\\frac{$'
HOSTILE_NAME = "<img src=x.png onerror=ran=1>$\\frac{$&amp;"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def page(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def shown(browser, page):
    def show(records, source="a.sigmf-meta", width=1000):
        report = Report(page, source)
        for record in records:
            report.add(record)
        report.close()
        return browser.open(page, width)

    return show


def stretches(view, selector, duration_s):
    """The times between which each piece of the first such path is drawn."""
    pieces = view.each(selector, "e.getAttribute('d')")[0].split("M")[1:]
    width = view.each("svg", "e.viewBox.baseVal.width")[0]
    times = [[duration_s * int(x) / width for x in re.findall(r"(\d+),", p)] for p in pieces]
    return [(round(min(own), 1), round(max(own), 1)) for own in times]


def assert_only_text(view, page):
    assert view.value("window.ran") is None
    assert view.each("script, img:not([src^='data:image/png'])") == []
    assert view.requests == [page.as_uri()]


def test_a_mean_is_of_the_seconds_with_a_rate_and_has_its_coverage_beside_it(shown):
    hearts = [60.0] * 30 + [None] * 60 + [80.0] * 10

    view = shown(still(t, breath=None, heart=h, reason="weak") for t, h in enumerate(hearts, 1))

    assert view.rows()[HEART] == ["65.0", "40 %", "60.0", "80.0"]
    assert view.rows()[BREATHING] == [DASH, "0 %", DASH, DASH]
    assert "For research, not a medical device" in view.text
    assert "weak Both 1 min 60 % weak Breathing 40 s 40 %" in view.text
    assert stretches(view, ".heart .line", 100) == [(1, 30), (91, 100)]


def test_one_missing_second_in_an_hour_breaks_the_line_and_the_full_coverage(shown):
    view = shown(still(t, heart=None if t == 1801 else 60.0) for t in range(1, 3601))

    (_, before), (after, _) = stretches(view, ".heart .line", 3600)
    assert 1790 < before < 1801 < after < 1820
    assert view.rows()[HEART][1] == ">99 %"


def test_states_holds_hrv_and_markers_are_at_their_times(shown):
    records = [held(t) if 61 <= t <= 85 else still(t) for t in range(1, 121)]
    records += [hrv_record(t, 0, {"RMSSD": ms, "LF": None}) for t, ms in ((30, 20), (60, 40))]

    view = shown([*records, marker_record(90.2, "stand up")])

    assert stretches(view, ".fill.breath_hold", 120) == [(60, 85)]
    assert stretches(view, ".marks", 120) == [(90.2, 90.2)]
    assert view.each(".legend li") == ["breath hold 21\xa0%", "still 79\xa0%"]
    rows = view.rows()
    assert rows["0:01:01"] == ["0:01:25", "25 s"]
    assert rows["RMSSD ms"] == ["30.0", "50 %", "20.0", "40.0"]
    assert rows["LF ms²"][0] == DASH
    assert rows["1"] == ["0:01:30", "stand up"]


@pytest.mark.parametrize("lag_s", [-1, 3])
def test_each_beat_is_marked_once_whether_it_comes_before_its_waveform_or_after(shown, lag_s):
    records = []
    for t in range(5, 30):
        records += [waveform(t)] * (10 <= t < 25)
        records += [event_record("beat", t - lag_s + BEAT_AT_S, 0), still(t)]

    view = shown(records)

    beats = [start for start, _ in stretches(view, ".beats", 15)]
    assert beats == pytest.approx([i + BEAT_AT_S for i in range(15)])
    assert "Heartbeat (mm) from 0:00:10" in view.text


def test_an_excerpt_spans_no_break_and_no_change_of_unit(shown):
    pieces = [waveform(t) for t in (*range(4), *range(5, 10))]
    pieces += [waveform(t, unit="relative") for t in range(10, 16)]

    view = shown([*pieces, still(17)])

    assert [title for title in view.each("h4") if " from " in title] == [
        "Chest movement (no scale) from 0:00:10",
        "Heartbeat (no scale) from 0:00:10",
    ]


def test_a_camera_has_a_pulse_and_says_what_is_experimental(shown):
    run = run_record({"sensor": "camera", "measures": ["spo2_pct", "transit_ms"]}, None)
    pulse = [waveform(t, unit="relative") | {"breath": None} for t in range(5)]

    view = shown([run, *pulse, still(1) | {"spo2_pct": 97.0, "experimental": True}, still(2)])

    assert view.rows()["SpO2 %"][:2] == ["97", "50 %"]
    assert view.rows()["Pulse transit time ms"][:2] == [DASH, "0 %"]
    assert "Experimental" in view.text
    assert "Pulse (no scale)" in view.text
    assert "Chest" not in view.text


def test_each_person_has_a_section_and_is_absent_until_seen(shown):
    entries = {0: 1, 1: 1, 2: 31}

    view = shown(
        still(t, who, heart=60.0 + 10 * who)
        for t in range(1, 41)
        for who in entries
        if t >= entries[who]
    )

    assert view.each(".person h2") == ["Subject 0", "Subject 1", "Subject 2"]
    assert view.rows()["Subject 2"] == ["10 s", "15.0 coverage 25 %", "80.0 coverage 25 %"]
    assert view.rows("#subject-1")[HEART][:2] == ["70.0", "100 %"]
    assert stretches(view, "#subject-2 .fill.absent", 40) == [(0, 30)]
    assert view.rows("#subject-2")["this person was not seen"] == ["Both", "30 s", "75 %"]


@pytest.mark.parametrize("state", ["absent", "fault"])
def test_nobody_gets_no_number_and_a_fault_is_not_an_empty_room(shown, state):
    view = shown(reading(t, None, state, reason="why") for t in range(1, 21))

    assert "Nobody was found" in view.text
    assert "/min" not in view.text
    assert view.rows()["why"] == ["Both", "20 s", "100 %"]
    assert ("faulty for 20 s" in view.text) == (state == "fault")


def test_hostile_text_stays_text_and_fits_a_phone(shown, page):
    meta = {HOSTILE: HOSTILE, "long": "w" * 10**6, "bytes": "a\udcff\0\u202eb"}
    records = [run_record({"meta": meta}, HOSTILE), marker_record(1, HOSTILE)]

    view = shown([*records, still(1, heart=None, reason=HOSTILE)], HOSTILE, PHONE_PX)

    assert_only_text(view, page)
    rows = view.rows()
    assert view.value("document.title").endswith(HOSTILE)
    assert view.each(".source") == [rows["1"][1]] == rows[f"meta.{HOSTILE}"] == [HOSTILE]
    assert HOSTILE in rows
    assert rows["meta.bytes"] == ["a\ufffd\ufffd\ufffdb"]
    assert not view.overflows


def test_the_policy_would_stop_a_script_or_a_load_that_got_in(shown, browser, page):
    shown([still(1)])
    (page.parent / "x.css").write_text("h1 { display: none }")
    intruders = "<script>window.ran=1</script><link rel=stylesheet href=x.css><main>"
    page.write_text(page.read_text().replace("<main>", intruders))

    view = browser.open(page)

    assert view.value("window.ran") is None
    assert "Breathing and heart rate" in view.text


def test_a_night_of_three_is_small_keeps_no_more_as_it_goes_and_fits_a_phone(browser, page):
    report, kept = Report(page), {}
    for record in night(12):
        report.add(record)
        # The bins of time are all in use just before they are doubled.
        if record.get("t") in (11520, 43200):
            kept[record["t"]] = len(pickle.dumps(report))
    report.close()
    view = browser.open(page, PHONE_PX)

    assert page.stat().st_size < 5e6
    assert kept[43200] < 1.3 * kept[11520] < 2e6
    assert "covers 12 h, from 2025-03-01 22:30:00 UTC" in view.text
    assert len(view.each(".person .beats")) == 9
    hours = [int(h) for h in re.findall(r"Heartbeat \(mm\) from (\d+):", view.text)[:3]]
    assert hours[0] < 4 <= hours[1] < 8 <= hours[2]
    assert not view.overflows
    assert view.requests == [page.as_uri()]


def test_endless_subjects_markers_holds_and_reasons_are_counted_and_not_all_kept(shown, page):
    def records():
        for t in range(1, 4001):
            yield held(t) if t % 2 or 3000 < t < 3100 else still(t, heart=None, reason=f"no. {t}")
            yield still(t, 1 + t // 10)
            yield marker_record(t, "&" * 600)

    view = shown(records())

    assert page.stat().st_size < 5e6
    assert "402 subjects were seen" in view.text
    assert "the first 300 of 4000" in view.text
    assert "1951 holds" in view.text
    assert view.rows("#subject-0")["0:50:01"] == ["0:51:39", "1 min 39 s"]
    assert "other reasons" in view.rows("#subject-0")
    assert len(view.each(".person")) == 8


def test_it_prints_with_a_page_for_each_person(shown):
    view = shown(still(t, who) for t in range(1, 11) for who in range(3))

    pdf = base64.b64decode(view.call("Page.printToPDF")["data"])

    assert len(re.findall(rb"/Type /Page\b", pdf)) >= 3


def run_until(error, records, *options):
    parser = ArgumentParser()
    add_destinations(parser, "analyze")
    args = parser.parse_args(["--jsonl", *map(str, options)])
    with pytest.raises(type(error)), delivery(args, Job("analyze", ("a",))) as deliver:  # noqa: PT012
        for record in records:
            deliver(record)
        raise error


@pytest.mark.parametrize(
    ("error", "words"), [(KeyboardInterrupt(), "interrupted"), (OSError(HOSTILE), HOSTILE)]
)
def test_a_run_that_is_cut_short_keeps_its_readings_and_says_so(browser, page, error, words):
    run_until(error, map(still, range(1, 21)), "--report", page)

    view = browser.open(page)
    assert words in view.each(".alert")[0]
    assert view.rows()[HEART][0] == "60.0"


def test_a_run_that_fails_before_a_reading_leaves_the_old_report(page):
    page.write_text("old")

    run_until(vitals.InputError("bad"), [], "--report", page, "--force")

    assert page.read_text() == "old"


def test_a_live_run_saves_drafts_and_outlives_a_failed_one(browser, tmp_path, caplog, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: t)
    monkeypatch.setattr("gnuradio.vitals.outputs.reports.report.time", clock)
    page = tmp_path / "disk" / "report.html"
    report = Report(page, saves_drafts=True)
    for t in range(1, 14):
        report.add(still(t))
        if t == 7:
            page.parent.mkdir()

    assert "could not be saved" in caplog.text
    assert "Incomplete" in browser.open(page).text
    report.close()
    assert "Incomplete" not in browser.open(page).text


def test_bad_names_are_refused_before_the_work(page):
    page.write_text("old")
    parser = ArgumentParser()
    REPORT.add_arguments(parser.add_argument, "demo")

    assert "--force" in refusal("demo", "--report", page)
    with pytest.raises(vitals.InputError, match=r"\.html"):
        REPORT.paths(parser.parse_args(["--report", "a.sigmf-meta"]))
    with pytest.raises(vitals.InputError, match="overwrite"):
        vitals.report_sink(page)
    assert page.read_text() == "old"


def test_the_sink_reports_a_flowgraph(browser, page):
    graph, radar = gr.top_block(), vitals.cw_radar(250, 5.8e9)
    sink = vitals.report_sink(page, title="bench")
    radar.set_waveforms(True)
    graph.connect(blocks.vector_source_c(simulate(25)[0]), radar)
    graph.msg_connect(radar, "records", sink, "records")
    graph.run()

    view = browser.open(page)
    assert view.each(".source") == ["bench"]
    assert float(view.rows()[HEART][0]) == pytest.approx(72, rel=0.08)
    assert len(stretches(view, ".beats", 15)) == pytest.approx(15 * 72 / 60, abs=3)


def test_a_monitor_that_is_stopped_saves_its_report(browser, page):
    words = "monitor", "--radio", "sim:speed=0", "--jsonl", "--meta", f"who={HOSTILE}"
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *words, "--report", page], **pipes) as process:
        try:
            next(line for line in process.stdout if json.loads(line).get("heart_rate_bpm"))
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()

    view = browser.open(page)
    assert process.returncode == 0
    assert float(view.rows()[HEART][0]) == pytest.approx(72, rel=0.08)
    assert view.rows()["meta.who"] == [HOSTILE]
    assert "Incomplete" not in view.text


def assert_shows_a_picture(view, page):
    assert view.each("img", "e.naturalWidth > 1000") == [True]
    assert HOSTILE_NAME in view.each(".source")[0]
    assert not view.overflows
    assert_only_text(view, page)


def test_gait_reports_its_walk_and_picture(browser, page):
    name = page.with_name(HOSTILE_NAME + ".sigmf-meta")
    command("simulate", name, "--walker", "speed=1.2,range=5", check=True)

    result = command("gait", name, "--jsonl", "--report", page, check=True)

    (walk,) = (r for r in map(json.loads, result.stdout.splitlines()) if r["type"] == "walk")
    view = browser.open(page, PHONE_PX)
    assert view.each("td[data-head^=Speed]") == [f"{walk['speed_m_s']:+.2f}"]
    assert_shows_a_picture(view, page)


def test_evaluate_reports_its_figures_and_plots(browser, page):
    ours, theirs = page.with_name(HOSTILE_NAME + ".jsonl"), page.with_name("other.jsonl")
    for path, heart, last_t in (ours, 62.0, 30), (theirs, 60.0, 60):
        readings = [still(t, heart=heart if t <= last_t else None) for t in range(1, 61)]
        path.write_text("\n".join(map(json.dumps, [run_record({}, None), *readings])))

    command("evaluate", ours, theirs, "--offset", 0, "--report", page, check=True)

    view = browser.open(page, PHONE_PX)
    assert view.rows()["bias (/min)"] == ["+2.00", "+0.00"]
    assert float(view.rows()["coverage"][0].rstrip("%")) == pytest.approx(50, abs=10)
    assert_shows_a_picture(view, page)


def test_a_night_has_its_events_an_hour_of_valid_signal_on_one_page(shown):
    records = [still(t) if t <= 5400 else held(t) | {"state": "moving"} for t in range(1, 7201)]
    records += [episode_record("apnoea", 0, t, t + 20) for t in range(100, 5400, 300)]
    records += [episode_record("hypopnoea", 0, t, t + 30) for t in range(200, 5400, 600)]

    view = shown(records)

    assert "18.0 apnoeas and hypopnoeas an hour, in 1 h 30 min of valid signal" in view.text
    assert view.rows(".night")["Apnoea"] == ["18", "12.0", "20 s", "6 min"]
    assert view.each(".night", "e.offsetHeight")[0] < 1000  # A4, less its margins.
