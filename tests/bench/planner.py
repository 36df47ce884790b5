#!/usr/bin/env python3
"""Times `anml solve` on the problems of domains.py, and prints a Markdown table.

With no binary given, it builds the release one first. Each figure is the whole process, and the median of
three runs where a run takes under a second. `anml validate` must accept each plan.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from domains import DOMAINS, problem

ROOT = Path(__file__).resolve().parents[2]
NO_PLAN, GAVE_UP = 1, 3


@dataclass(frozen=True, order=True)
class Result:
    seconds: float
    megabytes: float
    makespan: float | None


def solve_once(anml: Path, model: Path, flags: list[str], may_have_no_plan: bool = False) -> Result:
    plan = model.with_suffix(".plan")
    with plan.open("w") as output:
        began = time.perf_counter()
        process = subprocess.Popen([anml, "solve", model, *flags], stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    if process.returncode == GAVE_UP or (process.returncode == NO_PLAN and may_have_no_plan):
        return Result(seconds, megabytes, None)
    if process.returncode != 0:
        sys.exit(f"{model.name}: anml solve {' '.join(flags)} exits {process.returncode}")
    subprocess.run([anml, "validate", model, "--plan", plan], check=True, capture_output=True)
    steps = [line.split("//")[0].split(":", 1) for line in plan.read_text().splitlines() if line[:1].isdigit()]
    ends = [float(start) + json.loads(rest[rest.rindex("[") :])[0] for start, rest in steps]
    return Result(seconds, megabytes, max(ends, default=0))


def solve(anml: Path, model: Path, flags: list[str]) -> Result:
    first = solve_once(anml, model, flags)
    return first if first.seconds >= 1 else sorted([first, *(solve_once(anml, model, flags) for _ in range(2))])[1]


def duration(result: Result) -> str:
    return "gave up" if result.makespan is None else f"{result.seconds * 1000:.0f} ms"


def makespan(result: Result) -> str:
    return "" if result.makespan is None else f"{result.makespan:.0f}"


def both(result: Result) -> str:
    return duration(result) if result.makespan is None else f"{makespan(result)} in {duration(result)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("anml", nargs="?", type=Path, help="the binary")
    parser.add_argument("--sizes", type=int, nargs="+", default=[3, 10, 30])
    parser.add_argument("--seconds", default="10", help="the time limit for a first plan")
    parser.add_argument("--optimize-seconds", default="2")
    options = parser.parse_args()
    if options.anml is None:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    anml = options.anml or ROOT / "target" / "release" / "anml"

    others = ["paper", "bounded"]
    titles = ["Size", "Time", "Peak memory", "Makespan", "With `--optimize`", *(f"`--search {s}`" for s in others)]
    print("| Domain |", " | ".join(titles), "|")
    print("|---|" + "--:|" * len(titles))
    with tempfile.TemporaryDirectory() as folder:
        for domain in DOMAINS:
            for size in options.sizes:
                model = Path(folder, f"{domain}-{size}.anml")
                model.write_text(problem(domain, size))
                first = solve(anml, model, ["--timeout", options.seconds])
                best = solve_once(anml, model, ["--optimize", "--timeout", options.optimize_seconds])
                alone = [solve(anml, model, ["--search", s, "--timeout", options.seconds]) for s in others]
                ours = [duration(first), f"{first.megabytes:.0f} MB", makespan(first), makespan(best)]
                print("|", " | ".join([domain, str(size), *ours, *map(both, alone)]), "|", flush=True)


if __name__ == "__main__":
    main()
