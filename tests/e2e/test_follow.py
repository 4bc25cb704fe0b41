"""flctl ingest --follow, through growth, rotation and restarts of either end."""

import gzip
import os
import resource
import shutil
import signal
import subprocess

import pytest
from harness import BIN, PATIENCE, wait_until


class Follower:
    """A CSV log in which every row is a new edge, and the flctl that follows it."""

    def __init__(self, daemon, folder):
        self.daemon = daemon
        self.folder = folder
        self.path = folder / "log.csv"
        self.rows = 0
        self.process = None
        self.begin_file()

    def begin_file(self):
        self.path.write_text("source,target\n")

    def append(self, count, path=None):
        with open(path or self.path, "a") as log:
            log.writelines(f"n{self.rows + i},hub\n" for i in range(count))
        self.rows += count

    def rotate(self):
        for number in 2, 1:
            if (older := self.folder / f"log.csv.{number}").exists():
                older.rename(self.folder / f"log.csv.{number + 1}")
        self.path.rename(self.folder / "log.csv.1")
        self.begin_file()

    def start(self, *flags):
        self.process = subprocess.Popen(
            [BIN / "flctl", "--socket", self.daemon.socket, "ingest", "-f", self.path, *flags],
            env={**os.environ, "XDG_STATE_HOME": str(self.folder / "state")})

    def kill(self):
        self.process.kill()
        self.process.wait()

    def settle(self):
        """Waits for every row, and checks that none came twice."""
        wait_until(lambda: self.process.poll() is not None
                   or self.daemon.densest()["edges"] >= self.rows)
        answer = self.daemon.densest()
        assert (answer["edges"], answer["seq"]) == (self.rows, self.rows)

    def stop(self):
        self.settle()
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(PATIENCE) == 0
        assert self.daemon.densest()["seq"] == self.rows


@pytest.fixture
def log(daemon, tmp_path):
    follower = Follower(daemon, tmp_path)
    yield follower
    follower.kill()


def test_half_a_line_waits_for_its_end(log):
    log.append(2)
    with open(log.path, "a", buffering=1) as file:
        file.write("x,hub\ny,h")
        log.rows += 1
        log.start()
        log.settle()
        file.write("ub\n")
        log.rows += 1
    log.stop()
    assert log.daemon.densest()["vertices"] == 5
    assert log.daemon.ask("producer_list")["producers"] == []


@pytest.mark.parametrize("flags", [[], ["--producer", "p"]])
def test_outlasts_the_daemon(log, flags):
    log.start(*flags)
    for _ in range(3):
        log.append(3)
        log.settle()
        log.append(20_000)
        log.daemon.kill()
        log.append(5)
        log.daemon.start()
    log.stop()


@pytest.mark.parametrize("end", ["recovery", "crash"])
def test_outlasts_a_full_disk(log, end):
    def limit_files(size):
        resource.prlimit(log.daemon.process.pid, resource.RLIMIT_FSIZE,
                         (size, resource.RLIM_INFINITY))

    log.append(3)
    log.start()
    log.settle()
    limit_files(1)
    log.append(2000)
    wait_until(lambda: not log.daemon.ask("status")["storage"]["ok"])
    log.append(2000)
    wait_until(lambda: "storage_failed" in log.daemon.ask("status")["refusals"])
    if end == "crash":
        log.daemon.kill()
        log.daemon.start()
    else:
        limit_files(resource.RLIM_INFINITY)
    log.stop()


def test_rotation_by_renaming(log):
    log.append(3)
    log.start("--producer", "p")
    log.settle()
    rotated = log.path.rename(log.folder / "log.csv.1")
    log.path.touch()
    log.append(2, rotated)  # The writer has not reopened the name yet.
    log.settle()
    log.begin_file()
    log.append(1)
    log.settle()
    log.kill()
    log.append(1)
    log.start("--producer", "p")
    log.stop()


def test_rotation_by_copying_and_emptying(log):
    log.append(3)
    log.start()
    log.settle()
    log.process.send_signal(signal.SIGSTOP)
    log.append(2)
    shutil.copy(log.path, log.folder / "log.csv.1")
    log.begin_file()
    log.append(9)  # Longer than before.
    log.process.send_signal(signal.SIGCONT)
    log.stop()


def test_rotations_while_not_running(log):
    log.append(3)
    log.start("--producer", "p")
    log.stop()
    for count in 2, 4:
        log.append(count)
        log.rotate()
    log.append(1)
    oldest = log.folder / "log.csv.2"
    packed = log.folder / "log.csv.2.gz"
    packed.write_bytes(gzip.compress(oldest.read_bytes()))
    shutil.copystat(oldest, packed)
    oldest.unlink()
    log.start("--producer", "p")
    log.stop()


def test_continues_a_plain_ingest(log):
    log.append(3)
    log.daemon.flctl("ingest", log.path, "--producer", "p")
    log.append(2)
    log.start("--producer", "p")
    log.stop()
