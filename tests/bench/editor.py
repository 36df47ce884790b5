#!/usr/bin/env python3
"""Measures the real language server as an editor meets it. docs/editor-performance.md gives the method.

    tests/bench/editor.py target/release/anml [FILE...]

Without files it generates models of 6,000 and 66,000 lines. A given file is opened where it is, so that the
server finds its domain, and is never written to. The exit code is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

Json = Any

DOMAIN = """\
type Place;
type Crate;
type Truck;
constant boolean road(Place a, Place b) := false;
constant rational distance(Place a, Place b) := 1;
fluent Place parked(Truck t);
fluent Place stored(Crate c);
fluent boolean open(Place p) := false;
fluent boolean busy(Truck t) := false;

action drive(Truck t, Place a, Place b) {
   duration := distance(a, b) + 4;
   [start] road(a, b) and parked(t) == a and not busy(t);
   [start] busy(t) := true;
   [end - 2] parked(t) := b;
   [end] busy(t) := false;
};

action ship(Truck t, Crate c, Place a, Place b) {
   duration := distance(a, b) + 10;
   [start] road(a, b) and parked(t) == a and stored(c) == a and not busy(t);
   [start] busy(t) := true;
   [end - 3, end] open(b);
   [end - 3] stored(c) := b;
   [end - 3] parked(t) := b;
   [end] busy(t) := false;
};
"""


def generate(lines: int) -> str:
    """A short domain over many one-line facts and timed effects, as large problems are."""
    chance = random.Random(1)
    places = int((lines / 2) ** 0.5) + 8
    text = DOMAIN.splitlines()
    text += [f"instance Place p{n};" for n in range(places)]
    text += ["instance Truck t0, t1;", "[start] parked(t0) := p0;", "[start] parked(t1) := p1;"]
    for n in range(20):
        text += [f"instance Crate c{n};", f"[start] stored(c{n}) := p{n};", f"[end] stored(c{n}) == p{n + 7};"]
    for n in range(lines // 20):
        opens = 10 + 400 * (n // places)
        text += [f"[{opens}] open(p{n % places}) := true;", f"[{opens + 300}] open(p{n % places}) := false;"]
    pairs = [(a, b) for a in range(places) for b in range(places) if a != b]
    for a, b in chance.sample(pairs, (lines - len(text)) // 2):
        text += [f"road(p{a}, p{b}) := true;", f"distance(p{a}, p{b}) := {chance.randint(1, 90)};"]
    return "\n".join(text) + "\n"


def endless() -> str:
    """A model with no plan and no quick proof, which keeps the planner's threads busy."""
    text = ["type Lamp;", "fluent boolean lit(Lamp l) := false;", "constant boolean wired(Lamp a, Lamp b) := false;"]
    text += ["action flip(Lamp a, Lamp b) { duration := 1; [start] wired(a, b);"]
    text += ["[start] lit(a) := not lit(a); [start] lit(b) := not lit(b); };", "instance Lamp l0;", "[end] lit(l0);"]
    for n in range(1, 48):
        text += [f"instance Lamp l{n};", f"wired(l{n}, l{n - 1}) := true;", f"[end] not lit(l{n});"]
    return "\n".join(text + [f"wired(l{n}, l{n // 3}) := true;" for n in range(5, 48, 5)])


class Server:
    def __init__(self, binary: Path) -> None:
        # A schedule that an earlier run had stored would be the start of this run's solve.
        self.cache = tempfile.TemporaryDirectory()
        environment = {**os.environ, "XDG_CACHE_HOME": self.cache.name}
        command = [binary.resolve(), "lsp"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.last_id = 0
        self.versions: dict[str, int] = {}
        capabilities = {"textDocument": {"inlayHint": {}}, "experimental": {"anml": {"notifications": True}}}
        options = {"solve": {"timeLimit": 600}}
        self.request("initialize", {"capabilities": capabilities, "initializationOptions": options})
        self.notify("initialized", {})

    def notify(self, method: str, params: Json, **more: Json) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def send(self, method: str, params: Json) -> int:
        self.last_id += 1
        self.notify(method, params, id=self.last_id)
        return self.last_id

    def wait(self, wanted: Callable[[Json], bool]) -> Json:
        assert self.process.stdout
        while header := self.process.stdout.readline():
            self.process.stdout.readline()
            message = json.loads(self.process.stdout.read(int(header.split(b":")[1])))
            if wanted(message):
                return message
        sys.exit("the server has gone")

    def request(self, method: str, params: Json) -> Json:
        number = self.send(method, params)
        response = self.wait(lambda message: message.get("id") == number and "method" not in message)
        if "error" in response:
            sys.exit(f"{method}: {response['error']}")
        return response["result"]

    def diagnostics(self, uri: str) -> list[Json]:
        """Waits for those of the newest version."""
        newest = {"uri": uri, "version": self.versions[uri]}.items()
        return self.wait(lambda message: newest <= message.get("params", {}).items())["params"]["diagnostics"]

    def open(self, uri: str, text: str) -> list[Json]:
        self.versions[uri] = 1
        document = {"uri": uri, "languageId": "anml", "version": 1, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})
        return self.diagnostics(uri)

    def edit(self, uri: str, line: int, start: int, end: int, text: str) -> list[Json]:
        self.versions[uri] += 1
        span = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
        document = {"uri": uri, "version": self.versions[uri]}
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [{"range": span, "text": text}]})
        return self.diagnostics(uri)

    def megabytes(self, field: str) -> float:
        """`VmRSS` now or `VmHWM` at the peak. Without /proc, both are the present size."""
        status = Path(f"/proc/{self.process.pid}/status")
        if status.exists():
            return int(status.read_text().split(f"{field}:")[1].split()[0]) * 1024 / 1e6
        return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.process.pid)])) * 1024 / 1e6

    def stop(self) -> None:
        self.request("shutdown", None)
        self.notify("exit", None)
        self.process.wait()


@dataclass
class Spot:
    """A number to retype, and the fluent's name or argument on the same line."""

    uri: str
    line: int
    start: int
    end: int
    name: int


def spots(path: Path, text: str, pattern: str) -> list[Spot]:
    found = []
    for line, content in enumerate(text.splitlines()):
        if (match := re.match(pattern, content)) and content.isascii():
            found.append(Spot(path.as_uri(), line, match.start("digit"), match.end("digit"), match.start("name")))
    return found


FACT = r"[^/(]*?(?P<name>[A-Za-z_][\w.]*)\([^)]*\)\s*:=\s*\d*(?P<digit>\d)[\d.]*\s*;"
DURATION = r"\s*(?P<name>duration)\s*:=[^;]*\b\d*(?P<digit>\d)\s*;"


def milliseconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return (time.perf_counter() - began) * 1000


def median(count: int, work: Callable[[], object]) -> float:
    return statistics.median(milliseconds(work) for _ in range(count))


class Typist:
    """Makes edits that change the model's meaning, at random places."""

    def __init__(self, server: Server) -> None:
        self.server = server
        self.chance = random.Random(2)
        self.count = 0

    def retype(self, places: list[Spot]) -> None:
        spot = self.chance.choice(places)
        self.count += 1
        self.server.edit(spot.uri, spot.line, spot.start, spot.end, str(4 + self.count % 5))

    def break_and_mend(self, places: list[Spot], text: str) -> float:
        """The time until a mistake is underlined."""
        spot = self.chance.choice(places)
        found: list[Json] = []
        took = milliseconds(lambda: found.extend(self.server.edit(spot.uri, spot.line, spot.name, spot.name, text)))
        assert any(it["range"]["start"]["line"] == spot.line for it in found), "the mistake was not underlined"
        self.server.edit(spot.uri, spot.line, spot.name, spot.name + len(text), "")
        return took

    def ask(self, method: str, places: list[Spot]) -> None:
        spot = self.chance.choice(places)
        params = {"textDocument": {"uri": spot.uri}, "position": {"line": spot.line, "character": spot.name + 1}}
        assert self.server.request(f"textDocument/{method}", params), f"no answer to {method} at {spot}"


def domain_of(path: Path) -> Path | None:
    candidates = [path.with_name(path.name.split(".")[0] + ".dom.anml"), path.with_name("domain.anml")]
    return next((it for it in candidates if it.exists() and it != path), None)


def measure(binary: Path, path: Path, edits: int) -> list[tuple[str, float, float | None]]:
    """Each measure's name, value and target."""
    text = path.read_text(errors="replace")
    is_large = text.count("\n") > 10_000
    edit_target, open_target = (50, 1500) if is_large else (10, 200)
    openings = []
    for _ in range(5):
        server = Server(binary)
        openings.append(milliseconds(partial(server.open, path.as_uri(), text)))
        server.stop()
    rows: list[tuple[str, float, float | None]] = [("Opening, ms", statistics.median(openings), open_target)]

    server = Server(binary)
    errors = [it["message"] for it in server.open(path.as_uri(), text) if it["severity"] == 1]
    if errors:
        print(f"{path.name} has errors: {errors[0]}", file=sys.stderr)
    rows.append(("On-save check after opening, ms", milliseconds(lambda: server.request("anml/idle", None)), None))
    facts, durations = spots(path, text, FACT), spots(path, text, DURATION)
    if not durations and (domain := domain_of(path)):
        durations = spots(domain, domain.read_text(), DURATION)
        server.open(domain.as_uri(), domain.read_text())
        server.request("anml/idle", None)
    if not facts or not durations:
        sys.exit(f"{path} needs a fact and a duration that end in a number")

    typist = Typist(server)
    rows.append(("Edit in a fact, ms", median(100, lambda: typist.retype(facts)), edit_target))
    rows.append(("Edit in an action, ms", median(100, lambda: typist.retype(durations)), edit_target))
    for label, mistake in [("Misspelt name", "zz"), ("Syntax error", ") ")]:
        took = statistics.median(typist.break_and_mend(facts, mistake) for _ in range(50))
        rows.append((f"{label} in a fact, ms", took, edit_target))
    for method in ["hover", "completion"]:
        rows.append((f"{method.title()}, ms", median(100, partial(typist.ask, method, facts)), 20))
        after_edit = []
        for _ in range(50):
            typist.retype(facts)
            after_edit.append(milliseconds(partial(typist.ask, method, facts)))
        rows.append((f"{method.title()}, first after an edit, ms", statistics.median(after_edit), 20))

    sizes = []
    for count in range(edits):
        typist.retype(durations if count % 4 == 0 else facts)
        if count % max(1, edits // 200) == 0:
            sizes.append(server.megabytes("VmRSS"))
    # The allocator gives pages back on a timer, so one reading can be 15% off.
    tenth = len(sizes) // 10
    early, late = max(sizes[:tenth]), max(sizes[-tenth:])
    rows.append((f"Memory after {edits // 10:,} edits, MB", early, None))
    rows.append((f"Memory after {edits:,} edits, MB", late, early * 1.1 + 5))
    rows.append(("Peak memory, MB", server.megabytes("VmHWM"), 500))

    server.open("untitled:endless", endless())
    server.send("workspace/executeCommand", {"command": "anml.solve", "arguments": ["untitled:endless"]})
    server.wait(lambda message: message.get("params", {}).get("message", "").startswith("Searching"))
    for method in ["hover", "completion"]:
        rows.append((f"{method.title()} during a solve, ms", median(100, partial(typist.ask, method, facts)), 20))
    assert server.request("workspace/executeCommand", {"command": "anml.cancel"}), "the solve ended too early"
    server.stop()
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--edits", type=int, default=10_000, help="how many edits the memory measure makes")
    arguments = parser.parse_intermixed_args()
    if arguments.edits < 10:
        parser.error("--edits must be at least 10")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        paths = [path.resolve() for path in arguments.files]
        for lines in [] if paths else [6_000, 66_000]:
            paths.append(Path(folder, f"generated-{lines}.anml"))
            paths[-1].write_text(generate(lines))
        for path in paths:
            print(f"\n{path.name}, {len(path.read_bytes().splitlines()):,} lines\n")
            print("| Measure | Result | Target |\n|---|---|---|")
            for name, value, target in measure(arguments.binary, path, arguments.edits):
                is_missed = target is not None and value > target
                missed |= is_missed
                goal = "" if target is None else f"{target:.0f}"
                print(f"| {name} | {value:.1f} | {goal}{' MISSED' if is_missed else ''} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
