#!/usr/bin/env python3
"""Checks `locate --method bayes` on the 50-pipe grid of Poulakis et al. (2003), with pressures and with flows.

The data folder holds model.inp, pressure-sensors.csv, flow-sensors.csv, and the exact readings one-leak.csv and two-leaks.csv.
"""
import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

TOLERANCE = 0.02
LEAKS_LPS = {"one-leak.csv": {"P-26": 22.8}, "two-leaks.csv": {"P-26": 114.0, "P-42": 44.7}}


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[1]} exited {done.returncode}: {done.stderr.strip()}")
    return done.stdout


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("leakedge", type=Path, help="the built command")
    parser.add_argument("data", type=Path, help="the data folder")
    args = parser.parse_args()

    leakedge, failures = args.leakedge.resolve(), 0
    with tempfile.TemporaryDirectory() as scratch:
        pack = Path(scratch, "grid.pack")
        for kind in ("pressure", "flow"):
            run(leakedge, "pack", args.data / "model.inp", "--sensors", args.data / f"{kind}-sensors.csv", "--out", pack)
            for readings, truth in LEAKS_LPS.items():
                answer = json.loads(run(leakedge, "locate", pack, args.data / readings, "--method", "bayes", "--leaks", len(truth), "--json"))
                found = {leak["pipe"]: leak["flow_lps"] for leak in answer["leaks"]}
                is_right = found.keys() == truth.keys() and all(abs(found[pipe] / flow - 1) <= TOLERANCE for pipe, flow in truth.items())
                is_right = is_right and (len(truth) > 1 or answer["candidates"][0]["pipe"] in truth)
                failures += not is_right
                named = ", ".join(f"{pipe} at {flow:.2f} L/s" for pipe, flow in found.items())
                print(f"{'ok  ' if is_right else 'FAIL'} {kind} sensors, {readings}: {named}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
