"""Checks an installed gr-vitals as a user would meet it. tools/check_install.sh runs this.

Run it with the Python that has the install, from an empty folder outside the checkout.
Its arguments are the install's prefix, and its command if that is not PREFIX/bin/gr-vitals.
"""

import inspect
import json
import math
import subprocess
import sys
from pathlib import Path

from gnuradio import gr, vitals
from gnuradio.grc.core.platform import Platform

CHECKOUT = Path(__file__).resolve().parents[1]


def output_of(*words: object) -> str:
    return subprocess.check_output([*map(str, words)], stdin=subprocess.DEVNULL, text=True)


def expect(holds: object, what: str) -> None:
    print(f"  {'ok' if holds else 'FAILED'}: {what}", flush=True)
    if not holds:
        sys.exit(1)


def check_files(prefix: Path) -> None:
    package, source = Path(vitals.__file__).resolve().parent, CHECKOUT / "python/vitals"
    expect(package.is_relative_to(prefix), f"Python imports {package}")
    names = [path.relative_to(source) for path in source.rglob("*") if path.is_file()]
    wanted = [
        package / "pyproject.toml",
        *(
            package / n
            for n in names
            if not {"bindings", "__pycache__", "CMakeLists.txt"} & {*n.parts}
        ),
        *(prefix / "share/gnuradio/examples/vitals" / p.name for p in CHECKOUT.glob("apps/*.grc")),
        *(prefix / "share/gnuradio/grc/blocks" / p.name for p in CHECKOUT.glob("grc/*.yml")),
    ]
    missing = [str(path) for path in wanted if not path.is_file()]
    expect(not missing, f"{len(wanted)} modules, data files and flowgraphs {' '.join(missing)}")


def check_commands(prefix: Path, command: list[str]) -> None:
    checks = map(json.loads, output_of(*command, "doctor", "--jsonl").splitlines())
    found = {check["name"]: check["detail"] for check in checks if check["status"] == "ok"}
    expect(found["GRC blocks"].startswith(str(prefix)), f"doctor passes: {found['C++ blocks']}")

    records = map(json.loads, output_of(*command, "demo", "--duration=30", "--jsonl").splitlines())
    last = [record for record in records if record["type"] == "reading"][-1]
    for rate in "breath_rate_bpm", "heart_rate_bpm":
        given, true = last[rate] or math.nan, last[f"true_{rate}"]
        expect(abs(given - true) < 1, f"the demo's {rate} is {given}, and truly {true}")


def check_grc(prefix: Path) -> None:
    is_recent = "install_prefix" in inspect.signature(Platform.Config).parameters
    where = {"install_prefix": gr.prefix()} if is_recent else {}
    grc = Platform(version=gr.version(), prefs=gr.prefs(), **where)
    grc.build_library()
    ours = {path.name.removesuffix(".block.yml") for path in CHECKOUT.glob("grc/*.block.yml")}
    found = {
        key for key in ours & {*grc.blocks} if grc.blocks[key].loaded_from.startswith(str(prefix))
    }
    expect(ours and ours == found, f"GRC finds {len(found)} blocks {' '.join(ours - found)}")
    expect([getattr(vitals, name) for name in vitals.__all__], "every public name imports")

    output_of("grcc", "-o", ".", prefix / "share/gnuradio/examples/vitals/cw_simulated.grc")
    table = output_of(sys.executable, "cw_simulated.py", "--speed=0", "--duration=30")
    *_, row = (line.split() for line in table.splitlines() if " still " in line)
    # The simulated person takes 15 breaths and has 72 beats a minute, and both wander.
    close = abs(float(row[2]) / 15 - 1) < 0.08 and abs(float(row[3]) / 72 - 1) < 0.08
    expect(close, f"a generated flowgraph gives {row[2]} breaths and {row[3]} beats a minute")


def main() -> None:
    prefix = Path(sys.argv[1]).resolve()
    check_files(prefix)
    check_commands(prefix, sys.argv[2:] or [str(prefix / "bin/gr-vitals")])
    check_grc(prefix)


if __name__ == "__main__":
    main()
