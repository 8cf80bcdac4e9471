#!/usr/bin/env python3
"""Builds the example libraries and measures them, with valgrind's simulated misses."""

import json
import subprocess
import sys
import tempfile

from program import ROOT, missfit

# The c that valgrind must find. std::sort is a median-of-3 Quicksort. pdqsort's partitioning has no
# branch on the keys, and Rust's heap chooses a child without one. glibc's qsort is a Mergesort, whose
# branch on each comparison gives 0.72 unless the compiler has removed it.
EXPECTED_C = {"std_sort": (0.5, 0.7), "pdqsort": (-0.1, 0.2), "qsort": (-0.1, 0.8), "heapsort": (-0.1, 0.2)}


def main() -> None:
    subprocess.run([ROOT / "scripts/build-libraries.sh"], check=True)
    libraries = [f"--library={name}={ROOT}/target/libraries/{name}.so" for name in EXPECTED_C]
    plan = ["--sizes=3e3..3e4", "--reps=10", "--kernel=block", "--cachegrind"]
    with tempfile.TemporaryDirectory() as folder:
        command = [missfit(), "measure", *plan, *libraries, "--json", "--out", folder]
        report = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    simulated = {fit["kernel"]: fit["c"] for fit in report["fits"] if fit["source"] == "cachegrind"}
    for name, (least, most) in EXPECTED_C.items():
        c = simulated[f"lib:{name}"]
        print(f"lib:{name:10} simulated c = {c:.3f}")
        if not least <= c <= most:
            sys.exit(f"lib:{name}: that is outside {least} to {most}")


if __name__ == "__main__":
    main()
