#!/usr/bin/env python3
"""A Flowless client that needs only the standard library.

    client.py SOCKET < pairs.txt

sends each line's first two words as an edge, and prints the densest set. Run again on the same
input, it sends only the lines that the daemon does not have yet.
"""

import itertools
import json
import socket
import sys
from collections.abc import Iterable
from typing import Any

Message = dict[str, Any]


class Refused(Exception):
    """The daemon turned a request down."""


class Client:
    def __init__(self, path: str) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.connect(path)
        self._replies = self._socket.makefile("rb")
        self._lines_sent = 0

    def close(self) -> None:
        self._replies.close()
        self._socket.close()

    def ask(self, op: str, **fields: Any) -> Message:
        self._send([{"op": op, **fields}])
        return self._reply([])

    def feed(self, updates: Iterable[Message], producer: str | None = None) -> list[Message]:
        """Returns the refusals once the updates are on disk.

        With a producer's name, the updates that were sent under it before are skipped.
        """
        position = self.ask("hello", producer=producer)["position"] if producer else 0
        rest = itertools.islice(updates, position, None)
        refusals: list[Message] = []
        # In batches, because the daemon stops reading from a client that lets refusals pile up.
        while batch := list(itertools.islice(rest, 10_000)):
            self._send([*batch, {"op": "sync"}])
            self._reply(refusals)
        return refusals

    def _send(self, messages: list[Message]) -> None:
        self._socket.sendall("".join(json.dumps(message) + "\n" for message in messages).encode())
        self._lines_sent += len(messages)

    def _reply(self, refusals: list[Message]) -> Message:
        """The reply to the last line. Refusals of earlier lines go to the list."""
        for line in self._replies:
            reply: Message = json.loads(line)
            if reply["ok"]:
                return reply
            if reply["line"] in (0, self._lines_sent):
                raise Refused(reply["error"]["message"])
            refusals.append(reply)
        raise ConnectionError("the daemon closed the connection")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    client = Client(sys.argv[1])
    edges = (dict(zip("uv", line.split())) for line in sys.stdin if line.strip())
    for refusal in client.feed(edges, producer="example"):
        print("refused:", refusal["error"]["message"], file=sys.stderr)
    answer = client.ask("query", what="densest")
    print(f"density {answer['density']}, optimal {answer['optimal']}:", *answer["members"])
    client.close()


if __name__ == "__main__":
    main()
