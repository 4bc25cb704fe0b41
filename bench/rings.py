#!/usr/bin/python3
"""Scores `flctl backtest` on streams with planted rings.

    rings.py score STREAM TRUTH --window 3600
    rings.py plant STREAM --columns u,v,-,t --window 86400 --seeds 5

`plant` puts twelve seeded rings into a clean stream, once for each seed, and scores the result.
A ring is caught by an alert whose members match it with F1 >= 0.8, and which fired between the
ring's start and a sixth of a window after its end. Every other alert is false.
"""

import argparse
import gzip
import itertools
import json
import random
import subprocess
import tempfile

from dataclasses import dataclass
from pathlib import Path

Event = tuple[float, str, str]  # Time and both ends.
KINDS = ("mutual", "hijacked", "camouflaged", "boosters")
RINGS_OF_A_KIND = 3


@dataclass
class Ring:
    kind: str
    start: float
    end: float
    members: set[str]


@dataclass
class Score:
    rings: int
    missed: list[Ring]
    false_alerts: list[str]  # Their reasons.

    def __str__(self) -> str:
        kinds = "".join(f" {ring.kind}" for ring in self.missed)
        return (f"caught {self.rings - len(self.missed)} of {self.rings}, "
                f"{len(self.false_alerts)} false" + (f"; missed:{kinds}" if kinds else ""))


def read_truth(path: Path) -> list[Ring]:
    rows = map(json.loads, path.read_text().splitlines())
    return [Ring(row["kind"], row["start"], row["end"], set(row["members"])) for row in rows]


def score(flctl: Path, stream: Path, rings: list[Ring], window: float) -> Score:
    done = subprocess.run([flctl, "--json", "backtest", stream, "--simple", f"--window={window}"],
                          capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    result = Score(len(rings), list(rings), [])
    for alert in map(json.loads, done.stdout.splitlines()):
        members = set(alert["members"])
        for ring in result.missed:
            f1 = 2 * len(members & ring.members) / (len(members) + len(ring.members))
            if f1 >= 0.8 and ring.start <= alert["fired_at"] <= ring.end + window / 6:
                result.missed.remove(ring)
                break
        else:
            result.false_alerts.append(f"at {alert['fired_at']}: {alert['reason']}")
    return result


def read_events(path: Path, columns: list[str], keep: str | None) -> list[Event]:
    data = path.read_bytes()
    text = (gzip.decompress(data) if path.suffix == ".gz" else data).decode()
    rows = (line.replace(",", " ").split() for line in text.splitlines() if line[:1] not in "%#")
    u, v, t = map(columns.index, "uvt")
    return sorted((float(row[t]), row[u], row[v]) for row in rows if not keep or row[-1] == keep)


def make_ring(kind: str, number: int, start: float, window: float, events: list[Event],
              rng: random.Random) -> tuple[Ring, list[Event]]:
    """18 to 48 accounts that reach density 4.5 to 6.8 within half a window."""
    size = rng.randint(27, 48) if kind == "boosters" else rng.randint(18, 40)
    members = [f"ring{number}-{i}" for i in range(size)]
    if kind == "hijacked":
        members = rng.sample(sorted({name for _, u, v in events for name in (u, v)}), size)
    if kind == "boosters":
        pairs = [pair for pair in itertools.product(members[8:], members[:8])
                 if rng.random() < 0.85]
    else:
        pairs = rng.sample(list(itertools.combinations(members, 2)),
                           round(size * rng.uniform(4.5, 6.8)))
    if kind == "camouflaged":  # Three links each to whoever is popular at the time.
        targets = [v for t, _, v in events if abs(t - start) < window] or [events[0][2]]
        pairs += [(member, rng.choice(targets)) for member in members for _ in range(3)]
    end = start + window / 2
    return (Ring(kind, start, end, set(members)),
            [(round(rng.uniform(start, end)), u, v) for u, v in pairs])


def plant(events: list[Event], window: float, seed: int, out: Path) -> list[Ring]:
    """Rings start where the stream is active, after its first 24 windows or its first third."""
    rng = random.Random(seed)
    first, last = events[0][0], events[-1][0]
    earliest = first + min(24 * window, (last - first) / 3)
    active = sorted(slot for slot in {int(t // window) for t, _, _ in events}
                    if earliest <= slot * window <= last - 2 * window)
    rings, planted = [], list(events)
    for number, kind in enumerate(KINDS * RINGS_OF_A_KIND):
        start = round((rng.choice(active) + rng.random()) * window)
        ring, links = make_ring(kind, number, start, window, events, rng)
        rings.append(ring)
        planted += links
    out.write_text("".join(f'{{"u":"{u}","v":"{v}","t":{t}}}\n' for t, u, v in sorted(planted)))
    return rings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=("score", "plant"))
    parser.add_argument("stream", type=Path)
    parser.add_argument("truth", type=Path, nargs="?")
    parser.add_argument("--window", type=float, required=True, help="in seconds")
    parser.add_argument("--columns", default="u,v,t", help="of a clean stream")
    parser.add_argument("--keep", help="only the clean stream's rows that end in this field")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="list the false alerts")
    parser.add_argument("--flctl", type=Path,
                        default=Path(__file__).resolve().parents[1] / "build" / "bin" / "flctl")
    args = parser.parse_args()
    if (args.action == "score") != (args.truth is not None):
        parser.error("score takes a truth file, and plant does not")

    def report(label: str, result: Score) -> None:
        print(f"{label}: {result}", *(result.false_alerts if args.verbose else ()), sep="\n  ")

    if args.action == "score":
        report(args.stream.name,
               score(args.flctl, args.stream, read_truth(args.truth), args.window))
        return
    events = read_events(args.stream, args.columns.split(","), args.keep)
    total = Score(0, [], [])
    with tempfile.TemporaryDirectory() as folder:
        stream = Path(folder) / "planted.jsonl"
        for seed in range(args.first_seed, args.first_seed + args.seeds):
            result = score(args.flctl, stream, plant(events, args.window, seed, stream),
                           args.window)
            total = Score(total.rings + result.rings, total.missed + result.missed,
                          total.false_alerts + result.false_alerts)
    report(f"{args.stream.name}, {args.seeds} seeds", total)


if __name__ == "__main__":
    main()
