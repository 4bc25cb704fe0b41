#!/usr/bin/python3
"""Feeds a daemon without end, and prints its memory and files ten times on the way.

One graph has a window and a rule. In another, each insertion comes with the removal of an old edge.
Vertex names keep changing in both.
"""

import argparse
import random
import tempfile
import time
from collections import deque
from pathlib import Path

from service import MEBIBYTE, daemon

BATCH = 2000
EDGES = 200_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--bin", type=Path, default=Path(__file__).parent.parent / "build/bin")
    options = parser.parse_args()
    rng = random.Random(1)
    held: deque[str] = deque()
    step = 0

    with tempfile.TemporaryDirectory() as name, daemon(options.bin, Path(name)) as link:
        link.ask("graph_create", graph="hour", settings={"simple": True, "window": 3600})
        link.ask("rule_add", graph="hour", name="rings")
        print(
            "| minute | updates | resident, MiB | database, MiB | WAL, MiB |\n|--:|--:|--:|--:|--:|"
        )
        start = time.monotonic()
        for tenth in range(1, 11):
            while time.monotonic() - start < 6 * options.minutes * tenth:
                step += 1
                lines = []
                for _ in range(BATCH):
                    u, v = (20 * step + int(50_000 * rng.random() ** 3) for _ in range(2))
                    held.append(f'"u":"account{u}","v":"account{v}"')
                    lines.append(f'{{{held[-1]},"graph":"hour","t":{36 * step}}}\n{{{held[-1]}}}\n')
                while len(held) > EDGES:
                    lines.append(f'{{"op":"remove",{held.popleft()}}}\n')
                link.socket.sendall("".join(lines).encode())
                link.ask("sync")
                time.sleep(0.2)
            status = link.ask("status")
            updates = sum(graph["seq"] for graph in status["graphs"])
            sizes = [
                status["resident_bytes"],
                *(Path(name, file).stat().st_size for file in ("db", "db-wal")),
            ]
            print(
                f"| {options.minutes * tenth / 10:g} | {updates:,} |",
                *(f"{size / MEBIBYTE:.1f} |" for size in sizes),
                flush=True,
            )


if __name__ == "__main__":
    main()
