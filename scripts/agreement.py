#!/usr/bin/env python3
"""Does the c estimated from time repeat, from run to run and from build to build?

Takes five runs of the release build, and one each of three builds whose partitioning loops start
16, 32 and 48 bytes into a cache line. Prints a Markdown table, and fails if two of a kernel's
intervals do not overlap or a run gives no estimate. Takes about ten minutes on an idle machine.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from program import build

RUNS = 5
LOOP_OFFSETS = [16, 32, 48]
KERNELS = ["cqs:0,0", "cqs:1,1", "cqs:4,0", "yqs:0,0,0", "yqs:1,1,1", "yqs:0,3,0", "cqs@0.5"]


@dataclass
class Interval:
    value: float
    low: float
    high: float


@dataclass
class Run:
    name: str
    c: dict[str, Interval]
    worst_known_answer: float
    xi: str


def built(offset: int, work: Path) -> Path:
    environment = dict(os.environ, MISSFIT_LOOP_OFFSET=str(offset)) if offset else None
    return Path(shutil.copy(build("--release", env=environment), work / f"missfit-{offset}"))


def measure(name: str, program: Path, seed: int) -> Run:
    print(f"measuring {name}", file=sys.stderr)
    flags = ["--sizes=1000", "--reps=1", "--step-seconds=25", f"--seed={seed}", *(f"--kernel={k}" for k in KERNELS)]
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([program, "measure", *flags, "--json", "--out", folder], check=True, capture_output=True)
    report = json.loads(done.stdout)
    if report["timing"]["failure"]:
        sys.exit(f"{name}: {report['timing']['failure']}")
    fits = [fit for fit in report["fits"] if fit["source"] == "timing"]
    model = report["cost_model"]
    return Run(
        name,
        c={fit["kernel"]: Interval(fit["c"], fit["c_low"], fit["c_high"]) for fit in fits},
        worst_known_answer=max(answer["error"] for answer in report["timing"]["known_answers"]),
        xi=f"{model['xi']:.0f} ({model['xi_low']:.0f} to {model['xi_high'] or float('inf'):.0f})",
    )


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |")


def print_table(runs: list[Run]) -> None:
    print_row("", *(f"`{kernel}`" for kernel in KERNELS), "worst known answer", "ξ")
    print("|---" * (len(KERNELS) + 3) + "|")
    for run in runs:
        print_row(run.name, *(f"{run.c[k].value:.3f}" for k in KERNELS), f"{run.worst_known_answer:.1%}", run.xi)
    for name, choose in [("narrowest interval", min), ("widest interval", max)]:
        print_row(name, *(f"±{choose(run.c[k].high - run.c[k].value for run in runs):.3f}" for k in KERNELS), "", "")


def main() -> None:
    with tempfile.TemporaryDirectory() as work:
        # The plain build comes last, so that it is the one left in target/.
        programs = {offset: built(offset, Path(work)) for offset in [*LOOP_OFFSETS, 0]}
        runs = [measure(f"run {seed}", programs[0], seed) for seed in range(1, RUNS + 1)]
        runs += [measure(f"offset {offset}", programs[offset], 1) for offset in LOOP_OFFSETS]
    print_table(runs)
    apart = [k for k in KERNELS if max(run.c[k].low for run in runs) > min(run.c[k].high for run in runs)]
    if apart:
        sys.exit(f"the intervals of {', '.join(apart)} do not all overlap")


if __name__ == "__main__":
    main()
