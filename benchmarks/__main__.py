"""Every benchmark, each in a process of its own, and then the targets that were missed."""

import os
import platform
import subprocess
import sys

import standins
from benchmarks.common import MISSED

NAMES = [
    "exact",
    "iterative",
    "reading",
    "router",
    "roads",
    "osrm",
    "batch",
    "trees",
    "k_shortest",
    "everyday",
    "alternatives",
    "transport",
    "images",
    "scissors",
    "backend",
    "scaling",
    "interrupts",
    "country",
]


def run(names: list[str]) -> list[str]:
    """Pass each section's output on, and return the lines of its missed targets."""
    missed = []
    for name in names:
        print(f"\n== {name}\n{'figure':<66} {'value':>10} unit", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as section:
            for line in section.stdout:
                print(line, end="", flush=True)
                missed += [f"{name}: {' '.join(line.split())}"] * (MISSED in line)
        missed += [f"{name}: did not finish"] * (section.returncode != 0)
    return missed


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    if not standins.IS_REAL:
        print("The data is generated, so figures differ from the manual's; see LASSOPATH_DATA.")
    missed = run(sys.argv[1:] or NAMES)
    print("\n== missed targets", *missed or ["none"], sep="\n")
    sys.exit(bool(missed))
