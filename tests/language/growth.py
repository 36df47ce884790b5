#!/usr/bin/env python3
"""Measures how reading a model grows with its size, under a 2 GB cap: growth.py ANML

Each model is read by `anml validate` with an empty plan, which parses, checks and lowers it. Needs Linux.
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

CAP_BYTES = 2_000_000_000


def facts(lines: int, form: str) -> Iterator[str]:
    places = round(lines**0.5)
    yield "type Place;"
    yield "constant integer distance(Place a, Place b);"
    yield "fluent Place at := place0;"
    yield "action go(Place a, Place b) { duration := distance(a, b); [all] at == a :-> b; };"
    yield from (f"instance Place place{a};" for a in range(places))
    for a in range(places):
        yield from (form.format(f"distance(place{a}, place{b}) := {1 + (7 * a + b) % 90}") for b in range(places))


def actions(lines: int) -> Iterator[str]:
    yield "fluent boolean done := false;"
    for n in range(lines // 5):
        yield f"action a{n}() {{\n   duration := 5;\n   [start] not done;\n   [end] done := true;\n}};"


def measure(anml: str, name: str, lines: Iterator[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.anml")
        with model.open("w") as file:
            file.writelines(f"{line}\n" for line in lines)
        process = subprocess.Popen([anml, "validate", model, "--plan", os.devnull], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{name}: anml ended with {os.waitstatus_to_exitcode(status)}")
        seconds, megabytes = usage.ru_utime + usage.ru_stime, model.stat().st_size / 1e6
        print(f"| {name} | {megabytes:.1f} MB | {seconds:.2f} s | {usage.ru_maxrss * 1024 / 1e6:.0f} MB |")


def main(anml: str) -> None:
    # Each run inherits the cap.
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    print("| Model | File | CPU time | Peak memory |\n|---|---|---|---|")
    for lines in (66_000, 660_000):
        measure(anml, f"{lines:,} facts", facts(lines, "{};"))
    for lines in (66_000, 660_000):
        measure(anml, f"{lines:,} facts in round brackets", facts(lines, "({});"))
    for lines in (6_600, 66_000):
        measure(anml, f"{lines // 5:,} actions", actions(lines))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
