"""Times whole processes, from reading the file to writing every result as JSON.

gama-local runs beside them where it is on PATH. The networks come from ../shared.
Name rows to run only those, as in: benchmark.py 2500 railway
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
TRIGPOINT = [sys.executable, str(ROOT / "tests" / "checkout.py"), "adjust"]
GAMA = ["gama-local", "--algorithm", "envelope", "--cov-band", "1", "--xml"]
RAILWAY = {
    "railway": "gama/railway-survey-with-aproximate-xy.gkf",
    "railway no-approx": "gama-no-approx/railway-survey.gkf",
}
SIZES = ("2500", "10000", "25000", "100000")
# Each row's arguments for make-network, then its own for trigpoint.
SIMULATED: dict[str, tuple[list[str], list[str]]] = {
    **{size: ([size], []) for size in SIZES},
    **{f"{size} no-approx": ([size, "--no-approx"], []) for size in SIZES},
    "2500 snoop": (["2500", "--blunders", "20"], ["--snoop"]),
    **{f"{size} free": ([size], ["--free"]) for size in SIZES[:3:2]},
    **{
        f"{size} ellipsoid": ([size], ["--crs", "+proj=tmerc +lat_0=47 +ellps=GRS80"])
        for size in SIZES[:3:2]
    },
}
# Mistakes in the network of 2,500 points: a pattern, what takes its place, and how often.
MISTAKES = {
    "2500 control off": (r'(x="[-.\d]+") y="([-\d]+)[.\d]+(" fix)', r'\1 y="\2\3', 1),
    "2500 mirrored": (r'x=("[^"]+") y=("[^"]+")', r"x=\2 y=\1", 0),
}
for mistake in list(MISTAKES):
    MISTAKES[f"{mistake} snoop"] = MISTAKES[mistake]
SIMULATED.update({name: (["2500"], ["--snoop"] * name.endswith("snoop")) for name in MISTAKES})
WITH_GAMA = ("2500", *RAILWAY)


def measure(command: list[str], may_fail: bool = False) -> tuple[float, float]:
    """Seconds and peak megabytes: the best of three runs, or of one if it is long."""
    runs: list[tuple[float, float]] = []
    while len(runs) < 3 and sum(seconds for seconds, _ in runs) < 30:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status and not may_fail:
            sys.exit(f"failed: {' '.join(command)}")
        runs.append((time.perf_counter() - start, usage.ru_maxrss / 1024))
    return min(runs)


def row(name: str, folder: Path) -> str:
    path, options = folder / "network.gkf", list[str]()
    if name in RAILWAY:
        path = SHARED / "cases" / RAILWAY[name]
    else:
        (size, *making), options = SIMULATED[name]
        subprocess.run(
            [sys.executable, SHARED / "tools/make-network", size, path, *making], check=True
        )
    if name in MISTAKES:
        pattern, replacement, count = MISTAKES[name]
        path.write_text(re.sub(pattern, replacement, path.read_text(), count=count))
    out = folder / "out.json"
    out.unlink(missing_ok=True)
    command = [*TRIGPOINT, str(path), *options, "--json", str(out)]
    seconds, megabytes = measure(command, may_fail=name in MISTAKES)
    if name in MISTAKES and not (out.exists() and json.loads(out.read_text())["causes"]):
        sys.exit(f"no cause is named: {name}")
    cells = [name, f"{seconds:.2f}", f"{megabytes:.0f}", "", "", ""]
    if name in WITH_GAMA and shutil.which(GAMA[0]):
        theirs = measure([*GAMA, str(folder / "out.xml"), str(path)])
        cells[3:] = f"{theirs[0]:.2f}", f"{theirs[1]:.0f}", f"{theirs[0] / seconds:.1f}"
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    if not SHARED.is_dir():
        sys.exit("The benchmark needs the networks in ../shared.")
    print("| Network | s | MB | gama-local s | gama-local MB | Times faster |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in sys.argv[1:] or [*RAILWAY, *SIMULATED]:
            print(row(chosen, Path(scratch)), flush=True)
