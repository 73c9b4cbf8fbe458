from datetime import datetime, timedelta

import numpy as np
import pytest
from gnuradio.vitals import open_recording
from reading_support import RATE, assert_same, complaint, samples, tone

X = tone()
PLAIN = "{t:.2f},{i:.6f},{q:.6f}"


def rows(form=PLAIN, signal=X, times=None):
    times = np.arange(len(signal)) / RATE if times is None else times
    midnight = datetime(2024, 3, 6)
    return [
        form.format(
            n=n,
            t=t,
            ms=1e3 * t,
            us=1e6 * t,
            day=45356.5 + t / 86400,
            unix_ms=1709647200e3 + 1e3 * t,
            i=x.real,
            q=x.imag,
            x=x,
            mv=1e3 * x,
            date=midnight + timedelta(seconds=t - 2),
        )
        for n, (t, x) in enumerate(zip(times, signal, strict=True))
    ]


@pytest.fixture
def table(tmp_path):
    def write(*lines, encoding="utf-8", newline="\n", name="x.csv"):
        (tmp_path / name).write_bytes((newline.join(lines) + newline).encode(encoding))
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time,I,Q", PLAIN),
        ("", PLAIN),
        ("Q,I,t", "{q:.6f},{i:.6f},{t:.2f}"),
        ("time,Quadrature,In-phase", "{t:.2f},{q:.6f},{i:.6f}"),
        ("Session 4\n\ntime\tI\tQ", "{t:.2f}\t{i:.6f}\t{q:.6f}"),
        ("# t i q", "  {t:.6e}  {i: .6e}  {q: .6e}"),
        ('"time","I","Q","note"', '"{t:.2f}","{i:.6f}","{q:.6f}","at rest, seated"'),
        (",time,re,im", "{n}," + PLAIN),
        ("time_ms,I,Q", "{ms:.0f},{i:.6f},{q:.6f}"),
        ("timestamp,I,Q", "{unix_ms:.0f},{i:.6f},{q:.6f}"),
        ("time,I,Q", "{date:%d/%m/%Y %H:%M:%S.%f},{i:.6f},{q:.6f}"),
        ("time,I,Q\n-,-,-", PLAIN),
        ("time,I,Q", "{ms:.0f} ms,{mv.real:.3f}mV,{q:.6f} V"),
        ("Zeit/\N{MICRO SIGN}s,Imaginary,Real", "{us:.0f},{q:.6f},{i:.6f}"),
        ("Time (ms)  I (V)  Q (mV)", "{ms:.0f}  {i:.6f}  {mv.imag:.3f}"),
        ("time,iq", "{t:.2f},({x:.6f})"),
        ("# Sample rate: 0.1 kHz\nI,Q", "{i:.6f},{q:.6f}"),
        ("Sample rate (kHz),0.1\n\nI,Q", "{i:.6f},{q:.6f}"),
        ("Sample interval: 10 ms\nI,Q", "{i:.6f},{q:.6f}"),
        ("Baud rate: 9600\n# gain=2, fs=100, n=500", "{i:.6f},{q:.6f}"),
        ("Время (мс);I;Q;Метка", "{ms:.0f};{i:.6f};{q:.6f};покой"),
        ("time,I,Q,note", PLAIN + ',"at rest,\n1,2,3\n\n""seated"""'),
        ("time,I,Q,note", PLAIN + ",trial 1"),
        pytest.param(
            "x.txt   2 channels (stereo)\nSample Rate: 100 Hz. Sample values on linear scale.\n"
            "Length processed: 500 samples 5.00000 seconds.\n\n",
            "{i:.5f}\t{q:.5f}",
            id="audacity",
        ),
        pytest.param("CH1V,CH2V,t0 =-2.5e+00, tInc = 1.0e-02,", "{i:+e},{q:+e},,", id="rigol-dho"),
        pytest.param(
            "Interval=\t0.01 s\nChannelTitle=\tQ\tI\nRange=\t2.000 V\t500.0 mV",
            "{q:.6f}\t{mv.real:.3f}",
            id="labchart",
        ),
        pytest.param(
            "Model,MDO\nSample Interval,0.01,\nVertical Scale,1,0.5\n,,\nTIME,CH1,CH2",
            PLAIN,
            id="tektronix",
        ),
        pytest.param("x-axis,1,2\nsecond,Volt,Volt", "{t:+.5E},{i:+.6E},{q:+.6E}", id="keysight"),
        pytest.param(
            "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-2.5e+00,1.0e-02",
            "{n},{i:.6e},{q:.6e},",
            id="rigol",
        ),
        pytest.param(
            "Time,Channel A,Channel B\n(ms),(V),(mV)\n",
            "{ms:.3f},{i:.6f},{mv.imag:.4f}",
            id="picoscope",
        ),
    ],
)
def test_layouts_give_the_same_samples(table, caplog, header, form):
    path = table(header, *rows(form))
    assert open_recording(path).samp_rate == pytest.approx(RATE)
    assert_same(samples(path), X, 1e-5)
    assert not caplog.text


def test_settings_may_stand_beside_the_samples(table):
    lines = rows(",,,{t:.2f},{i:.6f},")
    lines[0] = "Record Length,5.0e+02" + lines[0][1:]
    lines[1] = "Sample Interval,1.0e-02" + lines[1][1:]
    assert_same(samples(table(*lines)), X.real)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_european_spreadsheet_is_read(table, encoding, newline):
    lines = [line.replace(",", ";").replace(".", ",") for line in rows()]
    path = table(
        "sep=;", "Müller;;", "Zeit (s);I;Q", *lines, ";;", encoding=encoding, newline=newline
    )
    assert_same(samples(path), X)


@pytest.mark.parametrize("mark", [",", "."])
def test_thousands_separators_are_not_decimals(table, mark):
    counts = np.round(1000 * X + 1200 + 1200j)
    lines = [line.replace(",", mark) for line in rows("{i:,.0f};{q:,.0f}", counts)]
    assert_same(samples(table("I;Q", *lines), rate=RATE), counts)


def test_utf_16_needs_its_byte_order_mark(table):
    assert "byte-order mark" in complaint(table("time,I,Q", *rows(), encoding="utf-16-le"))


def test_one_column_with_decimal_commas_is_not_two(table):
    lines = [line.replace(".", ",") for line in rows("{i:.6f}")]
    assert_same(samples(table(*lines), rate=RATE), X.real)


def test_text_is_recognised_under_another_extension(table):
    assert_same(samples(table(*rows("{i:.18e} {q:.18e}"), name="x.dat"), rate=RATE), X)


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("{unix_ms:.0f}", "2024-03-05T14:00:00Z"),
        ("{date:%Y-%m-%dT%H:%M:%S.%f}+0100", "2024-03-05T22:59:58Z"),
        ("{date:%Y-%m-%d %H:%M:%S.%f}", None),
    ],
)
def test_stamps_with_a_zone_give_the_start(table, form, start):
    assert open_recording(table("time,I,Q", *rows(form + ",{i},{q}"))).start_utc == start


def test_uneven_stamps_are_put_on_an_even_grid(table):
    times = np.cumsum(np.random.default_rng(0).uniform(0.007, 0.013, 500))
    path = table("time,I,Q", *rows("{t:.6f},{i},{q}", np.exp(2j * np.pi * times), times))

    got, rate = samples(path), open_recording(path).samp_rate

    assert_same(got, np.exp(2j * np.pi * (times[0] + np.arange(len(got)) / rate)), 1e-3)


def test_missing_rows_keep_their_time(table):
    lines = rows()
    got = samples(table("time,I,Q", *lines[:50], *lines[51:200], *lines[300:]))
    assert_same(got, np.where((np.arange(500) // 100) == 2, np.nan, X), 0.005)


def test_stamps_in_bursts_give_the_mean_rate_and_a_warning(table, caplog):
    n = np.arange(500)
    path = table("time,I,Q", *rows("{t:.5f},{i},{q}", times=n // 10 / 10 + n % 10 * 2e-5))
    assert open_recording(path).samp_rate == pytest.approx(RATE, rel=0.02)
    assert "come in bursts" in caplog.text


def test_a_spreadsheets_dates_as_numbers_are_days(table):
    path = table("time,I,Q", *rows("{day:.10f},{i},{q}"))
    assert open_recording(path).samp_rate == pytest.approx(RATE, rel=1e-5)


def test_two_files_that_were_joined_keep_their_second_header(table):
    lines = rows()
    assert_same(samples(table("t,I,Q", *lines[:99], "\N{BOM}t,I,Q", *lines[99:])), X)


def test_repeated_settings_are_no_samples(table, caplog):
    lines = rows()
    path = table("Scale,1,2", "t,I,Q", *lines[:99], "Scale,1,0.5", "t,I,Q", *lines[99:])
    assert_same(samples(path, rate=RATE), X)
    assert not caplog.text


def test_repeated_stamps_give_a_warning(table, caplog):
    path = table("time,I,Q", *rows("{t:.1f},{i},{q}"))
    assert open_recording(path).samp_rate == 10
    assert "time stamps repeat" in caplog.text
    assert_same(samples(path, rate=RATE), X)


@pytest.mark.parametrize("at", [0, 1, 250])
@pytest.mark.parametrize("cell", ["", "NaN", "inf", "n/a", "#DIV/0!"])
def test_a_cell_without_a_number_is_a_lost_sample(table, at, cell):
    lines = rows("{i:.6f},{q:.6f}")
    lines[at] = f"{cell},0.25"
    got = samples(table("I,Q", *lines), rate=RATE)
    assert_same(got, np.where(np.arange(500) == at, np.nan, X))


def test_text_among_the_samples_names_its_line_and_keeps_its_time(table, caplog):
    lines = rows()
    lines[98] = "0.98,oops,0.1"
    got = samples(table("time,I,Q", *lines))
    assert_same(got, np.where(np.arange(500) == 98, (X[97] + X[99]) / 2, X))
    assert "line 100 has 'oops' for I" in caplog.text


def test_a_cut_last_line_gives_one_warning(table, caplog):
    assert_same(samples(table("time,I,Q", *rows(), "5.00,0.1")), X)
    assert [("line 502" in message) for message in caplog.messages] == [True]


@pytest.mark.parametrize("n_lost", range(1, 10))
def test_a_number_that_was_cut_is_not_read(table, caplog, n_lost):
    path = table("time,I,Q", *rows())
    path.write_bytes(path.read_bytes()[:-n_lost])
    assert_same(samples(path), X if n_lost == 1 else X[:-1])
    assert len(caplog.messages) == (n_lost > 1)


def test_a_first_row_in_wide_digits_is_a_sample(table):
    wide = {ord(c): ord(c) + 0xFEE0 for c in "-.0123456789"}
    lines = rows("{i:.6f},{q:.6f}", -X)
    assert_same(samples(table("I,Q", lines[0].translate(wide), *lines[1:]), rate=RATE), -X)


def test_spoiled_first_rows_are_not_taken_for_titles(table):
    lines = rows("{t:.2f},({i:.6f}),{q:.6f}", 1 + X)[:100] + rows()[100:]
    assert "line 2 has '(1.800000)' for I" in complaint(table("time,I,Q", *lines))


def test_a_time_that_goes_back_is_refused(table):
    path = table("time,I,Q", *rows(), *rows())
    assert "jumps from 4.99 to 0 s" in complaint(path)
    assert len(samples(path, rate=RATE)) == 1000


@pytest.mark.parametrize(("delimiter", "titles"), [(",", []), (" ", []), (";", ["I", "Q"])])
def test_i_and_q_may_be_two_rows(table, delimiter, titles):
    cells = [[*titles[n : n + 1], *map(str, part)] for n, part in enumerate([X.real, X.imag])]
    path = table("# fs = 100", *map(delimiter.join, cells))
    assert open_recording(path).n_samples == 500
    assert_same(samples(path), X)


def test_a_sample_over_range_is_bridged_and_many_are_lost(table):
    lines = rows("{i:.6f},{q:.6f}")
    lines[50], lines[200:300] = "-\N{INFINITY},0.1", ["0.1,\N{INFINITY}"] * 100
    expected = np.where(np.arange(500) // 100 == 2, np.nan, X)
    assert_same(samples(table("I,Q", *lines), rate=RATE), expected, 0.005)


def test_an_apple_watchs_settings_give_the_name_and_the_rate(table):
    header = 'Device,"Watch6,2"\nSample Rate,512.25 hertz\n\nLead,Lead I\nUnit,\N{MICRO SIGN}V\n'
    path = table(header, *rows("{i:.6f}"))
    assert open_recording(path).samp_rate == 512.25
    assert_same(samples(path, iq="Lead I"), X.real)


def test_ambiguous_columns_are_listed(table):
    path = table("TIME,CH1,CH2,CH3", *rows("{t:.2f},{q},{i},{q}"))
    assert "columns TIME, CH1, CH2, CH3; use --iq" in complaint(path)
    assert "'CH4' was not found" in complaint(path, iq="CH3,CH4")
    assert "two different" in complaint(path, iq="CH2,CH2")
    assert_same(samples(path, iq="ch2, ch3"), X)
    assert_same(samples(path, iq="3,4"), X)


@pytest.mark.parametrize(
    ("header", "form", "words"),
    [
        ("I,Q", "{i},{q}", "columns I, Q; give --rate"),
        ("time,I,Q", "{ms:.0f},{i},{q}", "as in time_ms"),
        ("time,I,Q", "{t:.2f},{i},", "Q column holds no numbers"),
        ("time,I,Q", "{t:.0f},{i},{q}", "time stamps repeat"),
        ("time,I,Q", "{t:.2f},{i:.1f}?,{q:.1f}?", "no plain numbers in I ('0.8?')"),
        ("time,I,Q", "-{t:.2f},{i},{q}", "times in time do not rise"),
        ("time,radar,ECG", PLAIN, "use --iq"),
        ("time,magnitude,phase", PLAIN, "use --iq"),
        ("time,I,Q", "", "no table of numbers"),
        ("Sample Rate: 100 Hz. Sample values on dB scale.", "{i}\t{q}", "scale Linear"),
        ("Left and right channels on alternate lines.", "{i}\n{q}", "on the same line"),
        ("", "$IQ,{i:.3f},{q:.3f}*{n:X}F", "which may be I or Q"),
        ("", "I: {i}\nQ: {q}", "on one line"),
    ],
)
def test_what_cannot_be_known_is_asked_for(table, header, form, words):
    assert words in complaint(table(header, *rows(form)))
