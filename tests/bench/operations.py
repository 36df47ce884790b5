"""The benchmark's operations: shared resources, shifts and deadlines. Each has four jobs for each unit of size."""

from __future__ import annotations

from random import Random

from declarations import instances, names

JOBS_PER_SIZE = 4

PRINT_SHOP = """\
// A print shop. Each order is printed, dries, and is then cut.
// Changing a press's ink takes a wash. Times are in minutes.

type Order;
type Press;
type Ink;

constant Ink ink(Order o);
constant integer sheets(Order o);
constant integer sheets_a_minute(Press p);
constant integer wash_time(Ink from, Ink to) := 12;

fluent Ink loaded(Press p);
fluent boolean running(Press p) := false;
fluent boolean queued(Order o) := true;
fluent boolean dry(Order o) := false;
fluent boolean cut(Order o) := false;
fluent boolean guillotine_staffed := true;
fluent integer [0, 2] cutting := 0;
fluent integer [0, 3000] paper := 3000;

// The press is free again 20 minutes before the sheets are dry.
action print(Order o, Press p) {
   duration := sheets(o) / sheets_a_minute(p) + 20;
   [start] queued(o) and not running(p);
   [start] { queued(o) := false; running(p) := true; paper :decrease sheets(o); };
   [start, end - 20] loaded(p) == ink(o);
   [end - 20] running(p) := false;
   [end] dry(o) := true;
};

action wash(Press p, Ink from, Ink to) {
   duration := wash_time(from, to);
   [start] from != to;
   [all] loaded(p) == from :-> to;
};

action trim(Order o) {
   duration := 10;
   [start] dry(o);
   [all] guillotine_staffed;
   [start] cutting :increase 1;
   [end] cutting :decrease 1;
   [end] cut(o) := true;
};

action fetch_paper() {
   duration := 15;
   [end] paper :increase 1500;
};

// Lunch.
[240] guillotine_staffed := false;
[285] guillotine_staffed := true;
"""


def print_shop(size: int, random: Random) -> list[str]:
    """Setups that depend on the order, a stock to refill, a break, and a due time for each order."""
    orders, presses = names("order", JOBS_PER_SIZE * size), names("press", 2 + size // 10)
    inks = ["black", "blue", "red", "yellow"]
    lines = [PRINT_SHOP, *instances(Order=orders, Press=presses, Ink=inks), "wash_time(black, yellow) := 20;"]
    for press in presses:
        lines.append(f"sheets_a_minute({press}) := {random.choice([20, 25])}; loaded({press}) := black;")
    for place, order in enumerate(orders):
        # Taken in turn, an order needs at most a wash, a fetch and 45 minutes of a press.
        due = 120 + 75 * (place // len(presses) + 1)
        details = f"ink({order}) := {random.choice(inks)}; sheets({order}) := {100 * random.randint(2, 9)};"
        lines.append(f"{details} [{due}] cut({order});")
    return lines


HOME_CARE = """\
// Carers drive to their clients in electric cars. Some visits take two.
// Times are in minutes from 07:00, and a minute of driving takes a unit of charge.

type Place;
type Client < Place;
type Carer;
instance Place office;

constant integer minutes(Place a, Place b);
constant integer care_time(Client c);
constant boolean needs_two(Client c) := false;
constant integer rank(Carer n);

fluent boolean at(Carer n, Place p) := false;
fluent boolean busy(Carer n) := false;
fluent float [0, 120] charge(Carer n) := 60;
fluent boolean expects(Client c) := false;
fluent boolean seen(Client c) := false;
fluent integer [0, 2] free_sockets := 2;

action drive(Carer n, Place a, Place b) {
   duration := minutes(a, b);
   [start] a != b and at(n, a);
   [start] { at(n, a) := false; charge(n) :decrease minutes(a, b); };
   [end] at(n, b) := true;
};

action visit(Carer n, Client c) {
   duration := care_time(c);
   [start] not needs_two(c) and expects(c) and not busy(n);
   [all] at(n, c);
   [start] busy(n) := true;
   [end] { busy(n) := false; seen(c) := true; };
};

action visit_together(Carer n, Carer m, Client c) {
   duration := care_time(c);
   [start] needs_two(c) and rank(m) == rank(n) + 1 and expects(c) and not busy(n) and not busy(m);
   [all] at(n, c) and at(m, c);
   [start] { busy(n) := true; busy(m) := true; };
   [end] { busy(n) := false; busy(m) := false; seen(c) := true; };
};

// For as long as is needed.
action plug_in(Carer n) {
   duration >= 5 and duration <= 60;
   [all] at(n, office);
   [all] free_sockets :use 1;
   [end] charge(n) :increase 2 * duration;
};

[start] forall (Carer n) { at(n, office) := true; };
[end] forall (Client c) { seen(c); };
[end] forall (Carer n) { at(n, office); };
"""


def home_care(size: int, random: Random) -> list[str]:
    """Agents that travel and meet, closing windows, and a charge that lasts as long as the plan likes."""
    clients, carers = names("client", JOBS_PER_SIZE * size), names("carer", 2 + size // 3)
    lines = [HOME_CARE, *instances(Client=clients, Carer=carers)]
    lines.append(" ".join(f"rank({carer}) := {rank};" for rank, carer in enumerate(carers)))
    spots = {"office": (0, 0)} | {client: (random.randint(-7, 7), random.randint(-7, 7)) for client in clients}
    for place, (east, north) in spots.items():
        distances = {other: 2 + abs(east - x) + abs(north - y) for other, (x, y) in spots.items() if other != place}
        lines.append(" ".join(f"minutes({place}, {other}) := {minutes};" for other, minutes in distances.items()))
    for place, client in enumerate(clients):
        opens = 10 + 90 * (place // len(carers))
        two = f" needs_two({client}) := true;" if place % 6 == 5 else ""
        window = f"[{opens}] expects({client}) := true; [{opens + 240}] expects({client}) := false;"
        lines.append(f"care_time({client}) := {5 * random.randint(3, 6)};{two} {window}")
    return lines


CONCRETE = """\
// Ready-mixed concrete sets, so each load must be poured within 50 minutes of mixing, under a running pump.

type Load;
type Truck;
type Site;
type Holder;
instance Holder nobody, somebody;

constant Site site(Load l);
constant integer road(Site s);

fluent Holder mixer := nobody;
fluent boolean in_yard(Truck t) := true;
fluent boolean ordered(Load l) := true;
fluent boolean delivered(Load l, Truck t) := false;
fluent boolean poured(Load l) := false;
fluent boolean pumping(Site s) := false;
fluent boolean hose_free(Site s) := true;
fluent integer [0, 6] pump_crews;

action haul(Load l, Truck t) {
   duration := 50 + road(site(l));
   [start] ordered(l) and in_yard(t) and mixer == nobody;
   [start] { ordered(l) := false; in_yard(t) := false; mixer := somebody; };
   [start + 4] mixer := nobody;
   [start + 4 + road(site(l))] delivered(l, t) := true;
   [start + 50] delivered(l, t) := false;
   [end] in_yard(t) := true;
};

action run_pump(Site s) {
   duration >= 20 and duration <= 120;
   [all] pump_crews :use 1;
   [start + 8] pumping(s) := true;
   [end] pumping(s) := false;
};

action pour(Load l, Truck t) {
   duration := 10;
   [all] delivered(l, t) and pumping(site(l));
   [all] hose_free(site(l)) == true :-> true;
   [end] poured(l) := true;
};

[end] forall (Load l) { poured(l); };
"""


def concrete(size: int, random: Random) -> list[str]:
    """Time lags with an upper bound, required overlap, and a bound on the makespan."""
    loads = names("load", JOBS_PER_SIZE * size)
    trucks, sites = names("truck", 3 + size // 3), names("site", 2 + size // 6)
    lines = [CONCRETE, *instances(Load=loads, Truck=trucks, Site=sites)]
    lines += [f"road({site}) := {random.randint(10, 25)};" for site in sites]
    lines += [f"site({load}) := {random.choice(sites)};" for load in loads]
    return [*lines, f"pump_crews := {2 + size // 10};", f"end <= {100 + 120 * len(loads) // len(trucks)};"]
