#!/usr/bin/env python3
"""Checks that the comparisons are real conditional jumps in the release binary.

Cachegrind simulates a predictor much like 2-bit sc on the compiled code. So the partitioning
function must miss as often as the replay says, plus its loop exits. A conditional move would
take misses away. Needs valgrind.
"""

import csv
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from program import missfit

MODULES = {"cqs:1,1": "classic", "cqs:4,0": "classic", "yqs:1,1,1": "yaroslavskiy", "yqs:0,3,0": "yaroslavskiy"}


def events_by_function(profile):
    functions, names, function = defaultdict(Counter), [], None
    for line in profile.splitlines():
        if line.startswith("events:"):
            names = line.split()[1:]
        elif line.startswith("fn="):
            function = line[3:]
        elif line[:1].isdigit():
            functions[function].update(dict(zip(names, map(int, line.split()[1:]))))
    return functions


def excess_over_replay(kernel, folder):
    cachegrind = ["valgrind", "--tool=cachegrind", "--branch-sim=yes", "--cache-sim=no", "--demangle=no"]
    measure = ["measure", "--sizes", "1e6", "--reps", "1", "--counters", "off", "--step-seconds", "0", "--kernel", kernel, "--out", folder]
    done = subprocess.run([*cachegrind, f"--cachegrind-out-file={folder}/profile", missfit(), *measure], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    functions = events_by_function((folder / "profile").read_text())
    copies = [events for name, events in functions.items() if f"{MODULES[kernel]}9partition" in name]
    if len(copies) != 2:
        sys.exit(f"{kernel}: expected a plain and a replaying partition function, found {len(copies)}")
    plain = min(copies, key=lambda events: events["Ir"])
    (row,) = csv.DictReader((folder / "samples.csv").read_text().splitlines())
    return plain["Bcm"] / int(row["sim_2bit_sc"]) - 1


def main():
    excesses = []
    for kernel in MODULES:
        with tempfile.TemporaryDirectory() as folder:
            excesses.append(excess_over_replay(kernel, Path(folder)))
        print(f"{kernel:12}cachegrind against the 2-bit sc replay: {excesses[-1]:+.1%}")
    if not all(0 <= excess <= 0.10 for excess in excesses):
        sys.exit("outside 0 to 10%: the compiled loop does not branch as the source does")


if __name__ == "__main__":
    main()
