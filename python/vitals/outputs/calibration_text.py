"""What `calibrate` measured, as text for people."""

from ..core.records import Record

# The term in each line, the raw measure and its unit, and the name and the unit of each field.
_CAMERA_KINDS = {
    "spo2_calibration": ("ratio", "ratios", "", {"spo2_pct": ("SpO2", "%")}),
    "pressure_calibration": (
        "ln(transit/ms)",
        "transit times",
        " ms",
        {"systolic_mmhg": ("systolic", "mmHg"), "diastolic_mmhg": ("diastolic", "mmHg")},
    ),
}


def calibration_text(record: Record) -> str:
    if record["type"] == "imbalance":
        return _imbalance_text(record)
    if record["type"] in _CAMERA_KINDS:
        return _camera_text(record)
    if record["type"] == "array_calibration":
        found = f"gain {record['gain_db']:+.2f} dB, phase {record['phase_deg']:+.1f} deg"
    else:
        found = (
            f"delay {record['delay_ns']:.3f} ns ({record['offset_m']:.3f} m of range), "
            f"ripple {record['ripple_db']:.1f} dB"
        )
    return f"channel {record['channel']}: {found}, signal to noise {record['snr_db']:.0f} dB\n"


def _imbalance_text(record: Record) -> str:
    first, second = record["best_phases_deg"]
    text = (
        f"gain {record['gain']:.4f} +- {record['gain_error']:.4f}, "
        f"phase {record['phase_deg']:.2f} +- {record['phase_error_deg']:.2f} deg, "
        f"from {record['arc_share']:.0%} of a turn"
    )
    if record["arc_phase_deg"] is not None:
        text += f" around {record['arc_phase_deg']:.0f} deg"
    if record["offset_i"] is not None:
        text += f"\nDC offset: I {record['offset_i']:.4g}, Q {record['offset_q']:.4g}"
    return (
        f"{text}\nwithout correction, a short movement is measured best around {first:.0f} or "
        f"{second:.0f} deg, or 180 deg on\n"
    )


def _camera_text(record: Record) -> str:
    term, raws, raw_unit, fields = _CAMERA_KINDS[record["type"]]
    text = "".join(
        f"{name} = {line['intercept']:.1f} {'-' if line['slope'] < 0 else '+'} "
        f"{abs(line['slope']):.1f} {term}, with an error of {line['error']:.1f} {unit}\n"
        for field, (name, unit) in fields.items()
        if (line := record[field])
    )
    low, high = record["span"]
    return (
        f"{text}from {record['n_points']} points with {raws} of {low:.3g} to {high:.3g}{raw_unit}, "
        f"in the colours {record['colours']}\n"
    )
