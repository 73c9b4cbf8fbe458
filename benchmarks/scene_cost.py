"""Times `analyze` on a simulated recording, beside the baseline."""

import json
import tempfile
from collections import Counter
from pathlib import Path

import baseline


def compare(
    name: str, scene: str, duration_s: int, target: float, is_offline_too: bool = False
) -> baseline.Cost:
    """scene has the options of `simulate`. The shares of rates show that the work was done."""
    with tempfile.TemporaryDirectory() as folder:
        stem, output = Path(folder, "scene"), Path(folder, "records.jsonl")
        baseline.cost_of(["simulate", str(stem), "--duration", str(duration_s), *scene.split()])
        words = ["analyze", f"{stem}.sigmf-meta", "--jsonl"]
        cost = baseline.compare(name, words, target, output)
        if is_offline_too:
            offline = baseline.cost_of([*words, "--offline"])
            times = f"{offline.cpu_s / cost.cpu_s:.2f} times as long (target: at most 2)"
            print(f"  --offline: {times}, {offline.peak_mb:.0f} MB")
        with output.open() as lines:
            readings = (record for record in map(json.loads, lines) if record["type"] == "reading")
            known = Counter(key for r in readings for key, value in r.items() if value is not None)
    breath, heart = (known[f"{rate}_rate_bpm"] / known["t"] for rate in ("breath", "heart"))
    print(f"  {known['t']} readings: {breath:.0%} have a breathing rate, {heart:.0%} a heart rate")
    return cost
