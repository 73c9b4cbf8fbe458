"""Times a command beside an earlier version of itself, for jobs that have no other peer.

That version is taken from git and built once, in the build folder. Each command runs in a process
of its own, and its start-up counts. A shared computer's speed changes from minute to minute, so
both versions take turns on one core, and this one repeats until the other has ended.
"""

import compileall
import os
import resource
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

COMMIT = "a68806bc4d032abef21f99466d577e4874eb47e4"
ROOT = Path(__file__).resolve().parents[1]
CACHE = Path(os.environ.get("GR_VITALS_BUILD") or ROOT / "build").resolve() / "baseline"
HEADING = (
    f"{'':28}{COMMIT[:7]:>16}{'this version':>16}\n"
    f"{'':28}{2 * '   CPU/s peak/MB'}{'ratio':>8}{'target':>8}"
)


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def compare(name: str, words: list[str], target: float, output: Path = Path(os.devnull)) -> Cost:
    """Prints a row under HEADING for `gr-vitals WORDS`. The output and cost are this version's."""
    from timing import against  # It loads GNU Radio, which the launcher must not.

    _built()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(cost_of, words, is_baseline=True)
        runs = [cost_of(words, output)]
        while not running.done():
            runs.append(cost_of(words, output))
    old, new = running.result(), Cost(*map(fmean, zip(*runs, strict=True)))
    cells = "".join(f"{cost.cpu_s:8.1f}{cost.peak_mb:8.0f}" for cost in (old, new))
    print(f"{name:28}{cells}{against(old.cpu_s / new.cpu_s, target)}", flush=True)
    return new


def cost_of(words: list[str], output: Path = Path(os.devnull), is_baseline: bool = False) -> Cost:
    """Of `gr-vitals WORDS > output`, in an empty folder."""
    root, environment = ROOT, os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if is_baseline:
        root = _built()
        paths = [str(root / "build" / "python"), *filter(None, [os.environ.get("PYTHONPATH")])]
        environment["PYTHONPATH"] = os.pathsep.join(paths)
    compileall.compile_dir(root / "python", quiet=1)  # As an installed package is.
    command = [sys.executable, __file__, output, sys.executable, root / "apps/gr-vitals", *words]
    with TemporaryDirectory() as folder:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stderr}'gr-vitals {' '.join(words)}' failed in {root}")
    return Cost(*map(float, done.stdout.split()))


def _built() -> Path:
    """The baseline's checkout."""
    root = CACHE / COMMIT[:7]
    build, stamp = root / "build", root / "built"
    if stamp.exists() and stamp.read_text() == sys.base_prefix:
        return root
    git = ["git", "-C", ROOT, "archive", COMMIT]
    if not shutil.which("git") or (archive := subprocess.run(git, capture_output=True)).returncode:
        sys.exit(
            f"this benchmark compares with commit {COMMIT[:7]}, which git cannot find here; run it "
            "in a clone that has the whole history ('git fetch --unshallow' completes one)"
        )
    print(f"building commit {COMMIT[:7]} in {root} (a few minutes, once)", file=sys.stderr)
    shutil.rmtree(root, ignore_errors=True)
    root.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", root], input=archive.stdout, check=True)
    options = [f"-DCMAKE_PREFIX_PATH={sys.base_prefix}"]
    options += ["-GNinja"] if shutil.which("ninja") else []
    options += ["-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"] if shutil.which("ccache") else []
    n_jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    with (root / "build.log").open("w") as log:
        for words in ["-S", root, "-B", build, *options], ["--build", build, "--parallel", n_jobs]:
            if subprocess.run(["cmake", *words], stdout=log, stderr=log).returncode:
                sys.exit(f"commit {COMMIT[:7]} did not build; cmake's output is in {log.name}")
    stamp.write_text(sys.base_prefix)
    return root


def _launch(output: str, *command: str) -> None:
    """A child's peak memory counts its parent's, so this small process stands between."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    started = time.monotonic()
    with Path(output).open("wb") as file:
        code = subprocess.run(command, stdout=file).returncode
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(time.monotonic() - started, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e6)
    sys.exit(code)


if __name__ == "__main__":
    _launch(*sys.argv[1:])
