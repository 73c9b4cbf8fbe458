import numpy as np
from gnuradio import vitals


def test_heart_rates_agree_with_the_chest_strap(shared):
    errors, n_rates, n_seconds = [], 0, 0
    for path in sorted((shared / "recordings/camera").glob("finger-??.csv")):
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        intervals_ms = np.loadtxt(path.with_name(f"{path.stem}-intervals.txt"))

        records = vitals.analyze_colours(rows[:, 0] / 1000, rows[:, 1:])

        readings = [record for record in records if record["type"] == "reading"]
        rates = [r["heart_rate_bpm"] for r in readings if r["heart_rate_bpm"]]
        errors += [abs(np.mean(rates) - 60_000 / intervals_ms.mean())] if rates else []
        n_rates, n_seconds = n_rates + len(rates), n_seconds + len(readings)
    assert sum(error < 2 for error in errors) >= 5
    assert max(errors) < 5
    assert n_rates >= 0.6 * n_seconds
