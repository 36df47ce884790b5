#!/usr/bin/env python3
"""Prints one problem of the planner's benchmark in ANML: domains.py DOMAIN SIZE [SEED]

Every problem has a plan: deadlines and windows are drawn around a schedule that works.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from random import Random

from declarations import instances, names
from operations import concrete, home_care, print_shop

BAKERY = """\
type Loaf; type Oven; type Baker;
constant integer rising(Loaf l);
constant integer baking(Loaf l);
fluent boolean idle(Baker b) := true;
fluent boolean begun(Loaf l) := false;
fluent boolean risen(Loaf l) := false;
fluent boolean in_oven(Loaf l) := false;
fluent boolean baked(Loaf l) := false;
fluent boolean cold(Oven o) := true;
fluent boolean hot(Oven o) := false;
fluent integer [0, 2] shelves(Oven o) := 2;

action knead(Baker b, Loaf l) {
   duration := rising(l) + 12;
   [start] idle(b) and not begun(l);
   [start] { idle(b) := false; begun(l) := true; };
   [start + 3] idle(b) := true;
   [start + rising(l)] risen(l) := true;
   [end] in_oven(l);
};
action fire_briefly(Oven o) {
   duration := 22;
   [start] cold(o);
   [start] cold(o) := false;
   [start + 5] hot(o) := true;
   [end - 2] hot(o) := false;
   [end] cold(o) := true;
};
action fire(Oven o) {
   duration := 50;
   [start] cold(o);
   [start] cold(o) := false;
   [start + 5] hot(o) := true;
   [end - 2] hot(o) := false;
   [end] cold(o) := true;
};
action bake(Loaf l, Oven o) {
   duration := baking(l);
   [start] risen(l) and not in_oven(l) and shelves(o) > 0;
   [all] hot(o);
   [start] { in_oven(l) := true; shelves(o) :decrease 1; };
   [end] { baked(l) := true; shelves(o) :increase 1; };
};"""


def bakery(size: int, random: Random) -> list[str]:
    """Required overlap: dough must go into a hot oven within 12 of having risen."""
    loaves = names("loaf", size)
    lines = [BAKERY, *instances(Loaf=loaves, Oven=names("oven", 1 + size // 10), Baker=names("baker", 2))]
    for loaf in loaves:
        lines.append(f"rising({loaf}) := {random.randint(6, 15)}; baking({loaf}) := {random.choice([8, 12, 20])};")
    return lines + [f"[end] baked({loaf});" for loaf in loaves]


COURIER = """\
type Place; type Van; type Parcel;
constant integer distance(Place a, Place b);
constant Place address(Parcel p);
fluent boolean at(Van v, Place a) := false;
fluent boolean waiting(Parcel p, Place a) := false;
fluent boolean aboard(Parcel p, Van v) := false;
fluent boolean delivered(Parcel p) := false;
fluent integer [0, 3] room(Van v) := 3;

action drive(Van v, Place a, Place b) {
   duration := distance(a, b);
   [start] at(v, a) and a != b;
   [start] at(v, a) := false;
   [end] at(v, b) := true;
};
action collect(Van v, Parcel p, Place a) {
   duration := 2;
   [start] waiting(p, a) and room(v) > 0;
   [all] at(v, a);
   [start] { waiting(p, a) := false; room(v) :decrease 1; };
   [end] aboard(p, v) := true;
};
action deliver(Van v, Parcel p) {
   duration := 3;
   [start] aboard(p, v);
   [all] at(v, address(p));
   [start] aboard(p, v) := false;
   [start + 1] delivered(p) := true;
   [end] room(v) :increase 1;
};"""


def courier(size: int, random: Random) -> list[str]:
    """Deadlines: each parcel is due a little after one van's simple round would bring it."""
    places, vans, parcels = names("place", 4 + size // 3), names("van", 1 + size // 6), names("parcel", size)
    spot = {place: (random.randint(0, 12), random.randint(0, 12)) for place in places}

    def distance(a: str, b: str) -> int:
        return 1 + abs(spot[a][0] - spot[b][0]) + abs(spot[a][1] - spot[b][1])

    lines = [COURIER, *instances(Place=places, Van=vans, Parcel=parcels)]
    lines += [f"distance({a}, {b}) := {distance(a, b)};" for a in places for b in places]
    rounds = {van: (random.choice(places), 0) for van in vans}
    lines += [f"[start] at({van}, {place}) := true;" for van, (place, _) in rounds.items()]
    for parcel in parcels:
        van = min(vans, key=lambda van: rounds[van][1])
        (here, time), (source, address) = rounds[van], random.sample(places, 2)
        rounds[van] = (address, time + distance(here, source) + distance(source, address) + 6)
        lines.append(f"address({parcel}) := {address}; [start] waiting({parcel}, {source}) := true;")
        lines.append(f"[start + {rounds[van][1] * 5 // 4 + 10}] delivered({parcel});")
    return lines


DOWNLINK = """\
type Craft; type Target; type Station;
fluent boolean over(Craft c, Target t) := false;
fluent boolean in_view(Craft c, Station s) := false;
fluent boolean camera_free(Craft c) := true;
fluent boolean powered(Craft c) := false;
fluent boolean warm(Craft c) := false;
fluent boolean dish_free(Station s) := true;
fluent boolean stored(Craft c, Target t) := false;
fluent boolean received(Target t) := false;
fluent integer [0, 10] memory(Craft c) := 10;

action power_camera(Craft c) {
   duration >= 6 and duration <= 30;
   [start] not powered(c);
   [start] powered(c) := true;
   [start + 4] warm(c) := true;
   [end] { warm(c) := false; powered(c) := false; };
};
action photograph(Craft c, Target t) {
   duration := 3;
   [start] camera_free(c) and memory(c) >= 3 and not stored(c, t);
   [all] over(c, t) and warm(c);
   [start] { camera_free(c) := false; memory(c) :decrease 3; };
   [end] { camera_free(c) := true; stored(c, t) := true; };
};
action send(Craft c, Target t, Station s) {
   duration := 6;
   [start] stored(c, t) and dish_free(s);
   [start + 2, end] in_view(c, s);
   [start] { dish_free(s) := false; stored(c, t) := false; };
   [end] { dish_free(s) := true; received(t) := true; memory(c) :increase 3; };
};"""


def downlink(size: int, random: Random) -> list[str]:
    """Windows: each orbit passes over up to three targets, some of them old, and then over a station."""
    crafts, targets, stations = names("craft", 1 + size // 12), names("target", size), names("station", 2)
    lines = [DOWNLINK, *instances(Craft=crafts, Target=targets, Station=stations)]

    def window(fact: str, opens: int, length: int) -> str:
        return f"[start + {opens}] {fact} := true; [start + {opens + length}] {fact} := false;"

    for orbit, first in enumerate(range(0, size, 2)):
        craft, time = crafts[orbit % len(crafts)], 5 + 70 * (orbit // len(crafts)) + 7 * (orbit % len(crafts))
        for target in [*targets[first : first + 2], random.choice(targets)]:
            lines.append(window(f"over({craft}, {target})", time, random.randint(4, 8)))
            time += 10
        lines.append(window(f"in_view({craft}, {stations[orbit % 2]})", time + 2, 28))
    return lines + [f"[end] received({target});" for target in targets]


PLATING = """\
type Rack;
constant integer soak(integer [1, {tanks}] tank);
fluent integer [0, {exit}] hoist := 0;
fluent boolean hoist_free := true;
fluent boolean empty(integer [1, {exit}] tank) := true;
fluent boolean holds(Rack r, integer [0, {exit}] tank) := false;
fluent boolean soaked(Rack r, integer [0, {exit}] tank) := false;

action travel(integer [0, {exit}] from, integer [0, {exit}] to) {{
   duration := 1;
   [start] hoist_free and hoist == from and from != to;
   [start] hoist_free := false;
   [end] {{ hoist := to; hoist_free := true; }};
}};
action dip(Rack r, integer [1, {tanks}] tank) {{
   duration := soak(tank) + 8;
   [start] hoist_free and hoist == tank - 1 and holds(r, tank - 1) and soaked(r, tank - 1) and empty(tank);
   [start] {{ hoist_free := false; holds(r, tank - 1) := false; empty(tank) := false; }};
   [start + 2] {{ hoist := tank; hoist_free := true; holds(r, tank) := true; }};
   [start + 2 + soak(tank)] soaked(r, tank) := true;
   [end] not holds(r, tank);
   [end] empty(tank) := true;
}};
action unload(Rack r) {{
   duration := 2;
   [start] hoist_free and hoist == {tanks} and holds(r, {tanks}) and soaked(r, {tanks});
   [start] {{ hoist_free := false; holds(r, {tanks}) := false; }};
   [end] {{ hoist := {exit}; hoist_free := true; holds(r, {exit}) := true; }};
}};"""


def plating(size: int, random: Random) -> list[str]:
    """No waiting: one hoist must lift each rack from each tank within 6 of the end of its soak."""
    racks, tanks = names("rack", size), min(3 + size // 3, 12)
    lines = [PLATING.format(tanks=tanks, exit=tanks + 1), *instances(Rack=racks)]
    lines += [f"soak({tank}) := {random.randint(5, 20)};" for tank in range(1, tanks + 1)]
    lines += [f"[start] holds({rack}, 0) := true; [start] soaked({rack}, 0) := true;" for rack in racks]
    return lines + [f"[end] holds({rack}, {tanks + 1});" for rack in racks]


DOMAINS: dict[str, Callable[[int, Random], list[str]]] = {
    "bakery": bakery,
    "courier": courier,
    "downlink": downlink,
    "plating": plating,
    "print-shop": print_shop,
    "home-care": home_care,
    "concrete": concrete,
}


def problem(domain: str, size: int, seed: int = 0) -> str:
    return "\n".join(DOMAINS[domain](size, Random(f"{domain} {size} {seed}"))) + "\n"


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in DOMAINS:
        sys.exit(f"{__doc__}\nDomains: {', '.join(DOMAINS)}")
    print(problem(sys.argv[1], *map(int, sys.argv[2:])), end="")
