#!/usr/bin/env python3
"""Writes two days of made-up retweets as CSV, with a ring at noon on the second."""

import itertools
import random

START = 1_700_006_400  # A midnight, in Unix seconds.
HOUR = 3600


def main() -> None:
    rng = random.Random(7)

    def account(skew: float) -> str:
        return f"user{int(20_000 * rng.random() ** skew)}"

    # Many accounts retweet a few popular ones.
    retweets = [(rng.randrange(48 * HOUR), account(1.5), account(5)) for _ in range(150_000)]
    # For half an hour, 24 accounts retweet each other.
    for u, v in itertools.combinations(range(24), 2):
        if rng.random() < 0.55:
            retweets.append((36 * HOUR + rng.randrange(HOUR // 2), f"ring{u}", f"ring{v}"))

    print("source,target,timestamp")
    for seconds, source, target in sorted(retweets):
        print(f"{source},{target},{START + seconds}")


if __name__ == "__main__":
    main()
