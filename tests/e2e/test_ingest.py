"""flctl ingest, for input that ends."""

import gzip
import json
import os
import pty
import subprocess
import time

from harness import BIN, PATIENCE, flctl, free_port, wait_until


def start_ingest(daemon, *flags, **options):
    return subprocess.Popen([BIN / "flctl", "--socket", daemon.socket, "ingest", *flags], **options)


def total_weight(daemon):
    return sum(edge["weight"] for edge in daemon.flctl_json("export"))


def test_returns_once_on_disk(daemon):
    [totals] = daemon.flctl_json("ingest", stdin="a b\nb c\nc a\nc c\n")
    assert totals == {"ok": True, "accepted": 3, "skipped": 1, "rejected": 0}
    daemon.kill()
    assert daemon.start().densest()["density_exact"] == "1/1"


def test_refusals_carry_the_line_of_the_file(start_daemon, tmp_path):
    daemon = start_daemon()
    lines = [json.dumps({"u": i, "v": i + 1}) for i in range(3000)]
    lines[1] = ""
    lines[4] = '{"u":"a","v":"b","w":-1}'  # Only the daemon can tell.
    lines[700] = "{broken"
    lines[2500] = '{"u":"a","v":"b","graph":"absent"}'
    path = tmp_path / "updates.jsonl"
    path.write_text("\n".join(lines))

    done = daemon.flctl("--json", "ingest", path, "--producer", "p", status=1)
    *refusals, totals = map(json.loads, done.stdout.splitlines())
    assert sorted((refusal["line"], refusal["error"]["code"]) for refusal in refusals) == [
        (5, "negative_weight"), (701, "bad_json"), (2501, "unknown_graph")]
    assert all(f"{path}:{line}: " in done.stderr for line in (5, 701, 2501))
    assert (totals["accepted"], totals["rejected"]) == (2996, 3)
    assert daemon.densest()["edges"] == 2996


def test_the_graphs_settings_decide_how_a_file_is_read(daemon):
    assert "--signed" in daemon.flctl("ingest", stdin="a b 2\na b -1\n", status=1).stderr
    early = daemon.flctl("--graph", "s", "ingest", stdin="", status=1)
    assert "flctl graph create s" in early.stderr
    daemon.ask("graph_create", graph="s", settings={"signed": True})
    daemon.flctl("--graph", "s", "ingest", stdin="a b 2\nb c -1\n")
    assert daemon.densest(graph="s")["edges"] == 2


def test_a_producer_sends_only_what_is_new(daemon):
    first = "from,to\na,b\nbad\na,b\n"
    daemon.flctl("ingest", "--producer", "p", stdin=first, status=1)
    [totals] = daemon.flctl_json("ingest", "--producer", "p", stdin=first + "a,b\n")
    assert (totals["accepted"], totals["position"]) == (1, 3)
    other = daemon.flctl("ingest", "--producer", "p", stdin="x y\n", status=1)
    assert "has only 1" in other.stderr
    assert total_weight(daemon) == 3


def test_a_producer_resumes_after_either_end_is_killed(daemon):
    text = "".join(f"{i % 50} {50 + i % 7}\n" for i in range(60_000)).encode()
    for victim, share in (daemon, 100_001), (None, 200_001):
        with start_ingest(daemon, "--producer", "p", stdin=subprocess.PIPE) as ingest:
            ingest.stdin.write(text[:share])
            ingest.stdin.flush()
            (victim or ingest).kill()
            assert ingest.wait(PATIENCE) != 0
        if victim:
            daemon.start()
    daemon.flctl("ingest", "--producer", "p", stdin=text.decode())
    assert total_weight(daemon) == 60_000


def test_a_truncated_archive_is_resumed_from_a_whole_copy(daemon, tmp_path):
    whole = gzip.compress("".join(f"{i % 97} x{i % 31}\n" for i in range(60_000)).encode())
    path = tmp_path / "edges.gz"
    path.write_bytes(whole[:len(whole) * 9 // 10])
    assert "truncated" in daemon.flctl("ingest", path, "--producer", "p", status=1).stderr
    path.write_bytes(whole)
    daemon.flctl("ingest", path, "--producer", "p")
    assert daemon.densest()["seq"] == total_weight(daemon) == 60_000


def test_a_slow_pipe_is_forwarded_line_by_line(daemon):
    with start_ingest(daemon, stdin=subprocess.PIPE, bufsize=0) as ingest:
        for count, line in enumerate([b"source,target\na,b\n", b"b,c\nc,", b"d\n"], 1):
            ingest.stdin.write(line)
            wait_until(lambda: daemon.densest()["edges"] == count)
    assert ingest.returncode == 0


def test_progress_shows_only_on_a_terminal(daemon):
    screen, terminal = pty.openpty()
    with start_ingest(daemon, stdin=subprocess.PIPE, stderr=terminal, bufsize=0) as ingest:
        for count in 1, 2:
            ingest.stdin.write(b"a b\n")
            wait_until(lambda: daemon.densest()["seq"] == count)
            time.sleep(0.15)  # Longer than the pause between two drawings.
    assert b"\r2 records" in os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)
    assert "a second" not in daemon.flctl("ingest", stdin="a b\n").stderr


def test_tokens_over_tcp(start_daemon, tmp_path):
    (tmp_path / "tokens").write_text("read reading-token\nwrite writing-token\n")
    address = f"127.0.0.1:{free_port()}"
    start_daemon("--listen", address, "--token-file", tmp_path / "tokens")

    def ingest(token):
        (tmp_path / "token").write_text(token)
        return flctl("--connect", address, "--token-file", tmp_path / "token", "ingest", status=1,
                     stdin='{"u":1,"v":2}\n{"u":2,"v":3,"w":-1}\n{"u":3,"v":4}\n').stderr

    assert "standard input:2: " in ingest("writing-token")
    assert "took" not in ingest("reading-token")


def test_no_daemon(tmp_path):
    done = flctl("--socket", tmp_path / "s", "ingest", stdin="a b\n", status=1)
    assert "flowlessd" in done.stderr
