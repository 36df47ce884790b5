#!/usr/bin/env python3
"""Times `anml solve --from` after one duration of a model has changed, and prints a Markdown table.

Each edit scales one number that a `duration` statement has or reads. An edit counts if the model still has a plan and
the old plan is no longer valid. A step is kept if the new plan has it with the same arguments. With no models given,
it takes the operations of domains.py. Each time is the whole process.
"""

from __future__ import annotations

import argparse
import re
import statistics
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

from domains import problem
from planner import ROOT, solve_once

OPERATIONS = ["print-shop", "home-care", "concrete"]
NUMBER = r"(?<![\w.])\d+(?:\.\d+)?"
FACTORS = [0.7, 0.9, 1.1, 1.3, 1.6]


@dataclass(frozen=True)
class Repair:
    seconds: float
    kept: float
    """The share of the old steps."""
    makespan: float
    """Over that of a plan that is made afresh."""


def durations(text: str) -> list[tuple[int, int]]:
    """Where the numbers are that `duration` statements have, or that the constants which they read are given."""
    places, names = [], set()
    for statement in re.finditer(r"^\s*duration\b[^;]*;", text, re.MULTILINE):
        names.update(re.findall(r"[A-Za-z_]\w*", statement[0]))
        places += [found.span() for found in re.compile(NUMBER).finditer(text, *statement.span())]
    for fact in re.finditer(rf"(\w+)(?:\([^()]*\))? := ({NUMBER});", text):
        if fact[1] in names - {"duration"}:
            places.append(fact.span(2))
    return places


def edits(text: str, random: Random) -> Iterator[str]:
    places = durations(text)
    for start, end in random.sample(places, len(places)):
        scaled = max(1, round(float(text[start:end]) * random.choice(FACTORS)))
        yield f"{text[:start]}{scaled}{text[end:]}"


def steps(plan: Path) -> Counter[str]:
    lines = [line for line in plan.read_text().splitlines() if line[:1].isdigit()]
    return Counter(line.split(":", 1)[1].rsplit("[", 1)[0] for line in lines)


def repairs(anml: Path, text: str, folder: Path, count: int) -> list[Repair]:
    before, after = folder / "before.anml", folder / "after.anml"
    old = before.with_suffix(".plan")
    before.write_text(text)
    solve_once(anml, before, ["--optimize", "--timeout", "2"])
    found: list[Repair] = []
    for edited in edits(text, Random(0)):
        after.write_text(edited)
        if subprocess.run([anml, "validate", after, "--plan", old], capture_output=True, check=False).returncode != 1:
            continue
        afresh = solve_once(anml, after, ["--timeout", "5"], may_have_no_plan=True)
        mended = solve_once(anml, after, ["--timeout", "5", "--from", str(old)], may_have_no_plan=True)
        if mended.makespan is not None:
            kept = (steps(old) & steps(after.with_suffix(".plan"))).total() / steps(old).total()
            found.append(Repair(mended.seconds, kept, mended.makespan / (afresh.makespan or mended.makespan)))
        elif afresh.makespan is not None:
            found.append(Repair(mended.seconds, 0, 1))
        if len(found) == count:
            break
    return found


def row(name: str, found: list[Repair]) -> str:
    times, kept = [repair.seconds * 1000 for repair in found], [repair.kept for repair in found]
    makespan = statistics.geometric_mean(repair.makespan for repair in found)
    return (
        f"| {name} | {len(found)} | {statistics.median(times):.0f} ms | {max(times):.0f} ms "
        f"| {statistics.median(kept):.0%} | {min(kept):.0%} | {makespan:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--anml", type=Path, default=ROOT / "target" / "release" / "anml", help="the binary")
    parser.add_argument("--edits", type=int, default=10, help="for each model")
    parser.add_argument("--size", type=int, default=10)
    options = parser.parse_args()
    models = {path.stem: path.read_text() for path in options.models}
    models = models or {domain: problem(domain, options.size) for domain in OPERATIONS}

    print("| Model | Edits | Median time | Longest | Median kept | Least kept | Makespan over a fresh solve's |")
    print("|---|" + "--:|" * 6)
    every: list[Repair] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, text in models.items():
            found = repairs(options.anml, text, Path(folder), options.edits)
            every += found
            print(row(name, found) if found else f"| {name} | 0 |", flush=True)
    print(row("All", every))


if __name__ == "__main__":
    main()
