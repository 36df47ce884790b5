#!/usr/bin/env python3
"""Times `anml compile`, and sets its planner beside `anml solve`. docs/generated-planners.md gives the method.

    tests/bench/compiled.py target/release/anml --model LARGEST [--model FILE] PROBLEM...

Each problem is one file, or several joined by commas. The exit code is 1 if the planner falls back on the general
search, answers otherwise than `anml solve`, or prints a plan that is not valid. A missed target is only reported.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SLOW_SECONDS = 0.1
TARGET_COMPILE_SECONDS = 60
TARGET_RATIO = 1.5
SOLVED, GAVE_UP = 0, 3


@dataclass(frozen=True)
class Run:
    seconds: float
    code: int
    stdout: str
    stderr: str


@dataclass(frozen=True)
class Comparison:
    """The median times of both planners on one problem."""

    general: float
    compiled: float
    is_solved: bool
    fault: str | None


def run(command: list[str], stdin: str = "") -> Run:
    began = time.perf_counter()
    done = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", check=False)
    return Run(time.perf_counter() - began, done.returncode, done.stdout, done.stderr)


def build(anml: str, model: list[str], planner: str, cache: str | None) -> float:
    """Builds another planner first, so that the libraries are built and this model's code is not."""

    def compile_to_planner(files: list[str]) -> float:
        result = run([anml, "compile", *files, "-o", planner, *(["--cache", cache] if cache else [])])
        if result.code != 0:
            sys.exit(result.stderr)
        return result.seconds

    with tempfile.TemporaryDirectory() as folder:
        other = Path(folder, "other.anml")
        other.write_text("fluent boolean other;\n", encoding="utf-8")
        compile_to_planner([str(other)])
    return compile_to_planner(model)


def fault_of(anml: str, files: list[str], general: Run, compiled: Run) -> str | None:
    if "using the general search" in compiled.stderr:
        return compiled.stderr.splitlines()[0]
    if compiled.code != general.code and GAVE_UP not in (compiled.code, general.code):
        return f"exit code {compiled.code}, where `anml solve` has {general.code}"
    if compiled.code == SOLVED and run([anml, "validate", *files, "--plan", "-"], compiled.stdout).code != 0:
        return "the plan is not valid"
    return None


def compare(anml: str, planner: str, files: list[str], flags: list[str], repeats: int) -> Comparison:
    # Taking turns spreads any drift in the machine's speed over both.
    pairs = [(run([anml, "solve", *files, *flags]), run([planner, *files, *flags])) for _ in range(repeats)]
    return Comparison(
        general=statistics.median(general.seconds for general, _ in pairs),
        compiled=statistics.median(compiled.seconds for _, compiled in pairs),
        is_solved=all(result.code == SOLVED for pair in pairs for result in pair),
        fault=fault_of(anml, files, *pairs[0]),
    )


def mean_ratio(comparisons: list[Comparison]) -> str:
    if not comparisons:
        return "no such problem"
    return f"{statistics.geometric_mean(c.general / c.compiled for c in comparisons):.2f} over {len(comparisons)}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("anml", help="an optimised anml binary")
    parser.add_argument("problems", nargs="+", metavar="PROBLEM")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--model", action="append", metavar="FILE", help="a file of the model to compile")
    source.add_argument("--planner", help="a planner that is already built")
    parser.add_argument("--keep", metavar="PLANNER", help="where to leave the planner that is built")
    parser.add_argument("--cache", metavar="DIR", help="passed to `anml compile`")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--threads", help="passed to both planners")
    parser.add_argument("--timeout", default="60", help="passed to both planners")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    flags = ["--timeout", options.timeout, *(["--threads", options.threads] if options.threads else [])]

    comparisons = []
    with tempfile.TemporaryDirectory() as folder:
        planner = str(Path(options.planner or options.keep or Path(folder, "planner")).absolute())
        if options.model:
            seconds = build(options.anml, options.model, planner, options.cache)
            print(f"compile time: {seconds:.1f} s (target: at most {TARGET_COMPILE_SECONDS} s)")
        print(f"{'solve, s':>9} {'planner, s':>11} {'ratio':>6}  problem")
        for problem in options.problems:
            result = compare(options.anml, planner, problem.split(","), flags, options.repeats)
            remark = f"FAULT: {result.fault}" if result.fault else "" if result.is_solved else "not solved by both"
            times = f"{result.general:9.3f} {result.compiled:11.3f} {result.general / result.compiled:6.2f}"
            print(f"{times}  {problem}  {remark}".rstrip(), flush=True)
            comparisons.append(result)

    faults = sum(result.fault is not None for result in comparisons)
    solved = [result for result in comparisons if result.is_solved and result.fault is None]
    slow = [result for result in solved if result.general >= SLOW_SECONDS]
    print(f"solved by both: {len(solved)} of {len(comparisons)}; faults: {faults}")
    print(f"ratio, all solved: {mean_ratio(solved)}")
    print(f"ratio, {SLOW_SECONDS} s or more: {mean_ratio(slow)} (target: at least {TARGET_RATIO})")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
