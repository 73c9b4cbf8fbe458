"""Takes a radio through its checks to a person's first breaths, and names the next command."""

import shlex
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from ..api import Analyzer
from ..core.arrays import Complex
from ..core.errors import InputError
from ..core.findings import Cause
from ..core.records import Record, check_record
from ..radios.checkup import CHANNEL_RATE, LISTEN_S, Checkup
from ..radios.setup import Plan, Setup
from ..radios.sweep_trial import can_sweep, try_sweeps
from ..radios.sweeper import HEART_SWEEP_RATE
from ..radios.transceiver import LOST, Transceiver

_PATIENCE_S = 40  # Four slow breaths.
_REMEDIES = {cause.code: cause.value.remedy for cause in Cause} | dict.fromkeys(
    (Cause.BREATH_HELD.code, Cause.LEFT.code), "Stay in front of the antennas, and breathe."
)


def check_radio(setup: Setup) -> list[Record]:
    """All at once, so that no reader of them can keep the transmitter on."""
    checks: list[Record] = []
    try:
        transceiver = Transceiver(setup)
        try:
            print(
                f"Listening for {LISTEN_S:g} s, and then waiting for your first breaths, for "
                f"{_PATIENCE_S} s in all at most. Sit still, and breathe.",
                file=sys.stderr,
            )
            transceiver.start()
            checkup, sweeps = Checkup(transceiver), can_sweep(transceiver.radio, setup)
            checks += checkup.checks()
            if any(check["status"] == "failed" for check in checks):
                return checks
            breathing = _breathing(checkup.channel(), transceiver.carrier_hz)
        finally:
            transceiver.stop()
    except LOST as error:
        return [*checks, _stopped("radio", "failed", error)]
    if sweeps:
        checks.append(_sweep_rate(checkup.better))
    return [*checks, breathing, check_record("next", "ok", _monitor_command(checkup.better))]


def _breathing(channel: Iterator[Complex], carrier_hz: float) -> Record:
    readings: list[Record] = []
    counted: list[Record] = []
    analyzer = Analyzer(CHANNEL_RATE, carrier_hz)

    def analyze(chunk: Complex) -> None:
        if not counted:
            readings.extend(x for x in analyzer.push(chunk) if x["type"] == "reading")
            counted.extend(x for x in readings if x["breath_rate_bpm"] is not None)

    jobs: list[Future[None]] = []
    count = 0
    with ThreadPoolExecutor(1) as worker:  # The radio would overflow while it waited.
        while not counted and count < _PATIENCE_S * CHANNEL_RATE:
            count += len(chunk := next(channel))
            jobs.append(worker.submit(analyze, chunk))
    for job in jobs:
        job.result()

    if counted:
        detail = f"{counted[0]['breath_rate_bpm']:.0f} breaths a minute, after {counted[0]['t']} s"
        return check_record("breathing", "ok", detail)
    last = readings[-1]
    remedy = _REMEDIES[last["reason_codes"][0]]
    detail = f"none was counted in {_PATIENCE_S} s: {last['reason']}"
    return check_record("breathing", "warning", detail, remedy[0].lower() + remedy[1:].rstrip("."))


def _sweep_rate(setup: Setup) -> Record:
    """One tone needs no sweep, so nothing here fails."""
    try:
        trials = try_sweeps(setup)
    except (InputError, *LOST) as error:
        return _stopped("sweep rate", "optional", error)
    detail = "; ".join(
        f"{trial.sweep_rate:g} a second with {trial.n_steps} steps "
        f"(it reached {trial.top_sweep_rate:.1f})"
        for trial in trials
    )
    is_fast = trials[-1].sweep_rate >= HEART_SWEEP_RATE
    advice = "" if is_fast else f"the heart needs {HEART_SWEEP_RATE:g}, so use one tone for it; "
    advice += "for range, with a licence or a shielded room, and a reference on RX2: "
    advice += _monitor_command(trials[-1].setup)
    return check_record("sweep rate", "ok" if is_fast else "optional", detail, advice)


def _stopped(name: str, status: str, error: Exception) -> Record:
    cause, _, advice = str(error).rpartition("; ")
    return check_record(name, status, cause or advice, advice if cause else "check its cable")


def _monitor_command(setup: Setup) -> str:
    plan = setup.plan
    options = {
        "radio": setup.address,
        "waveform": plan and "sfcw",
        "steps": plan.n_steps if plan and plan != Plan() else None,
        "carrier": None if plan or setup.carrier_hz == Setup.carrier_hz else setup.carrier_hz,
        "rate": setup.samp_rate,
        "if": setup.if_freq,
        "tx-gain": setup.tx_gain_db,
        "rx-gain": setup.rx_gain_db,
        "rx-port": setup.rx_port,
        "tx-port": setup.tx_port,
        "rx2": None if setup.rx2 == "off" else setup.rx2,
    }
    words = ["gr-vitals", "monitor"]
    for name, value in options.items():
        if value is not None:
            words += [f"--{name}", f"{value:.12g}" if isinstance(value, float) else str(value)]
    words += ["--cancel-leakage"] * setup.cancel_leakage + ["--outside-tone"] * setup.outside_tone
    return shlex.join(words)
