"""Windows and graph settings, through the daemon."""

import time

import pytest
from harness import DATA, clique, needs_data, wait_until

START = 1_341_100_800


def create(daemon, **settings):
    assert daemon.ask("graph_create", graph="g", settings=settings)["ok"]


def link(u, v, t, **fields):
    return {"graph": "g", "u": u, "v": v, "t": START + t, **fields}


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_a_window_goes_on_expiring_after_a_restart(daemon, end):
    create(daemon, window=100)
    daemon.feed([link("a", "b", 50), link("a", "b", 10, w=2), link("c", "d", 20, w=5),
                 link("c", "d", 30, op="set", w=1), link("e", "f", 40),
                 {"graph": "g", "op": "remove_vertex", "u": "e"}])
    getattr(daemon, end)()
    daemon.start()

    def weights_at(t):
        daemon.feed([link("clock", "hand", t, w=0)])
        return [daemon.ask("query", graph="g", what="vertex", u=u).get("weight", 0) for u in "ace"]

    assert weights_at(109) == [3, 1, 0]
    assert weights_at(110) == [1, 1, 0]
    assert weights_at(129) == [1, 1, 0]
    assert weights_at(130) == [1, 0, 0]
    assert daemon.feed([link("a", "b", 30)])["skipped"] == 1


def test_a_time_in_milliseconds_is_refused_and_empties_nothing(daemon):
    create(daemon, window=100)
    daemon.feed([link("a", "b", 0)])
    refusal = daemon.ask("add", graph="g", u="c", v="d", t=START * 1000)
    assert refusal["error"]["code"] == "future_time"
    assert daemon.densest(graph="g")["edges"] == 1


def test_a_quiet_live_stream_empties(daemon):
    create(daemon, window=0.2)
    daemon.feed(clique("abc", graph="g") + clique("xyz", graph="g", t=time.time() + 0.1))
    wait_until(lambda: (answer := daemon.densest(graph="g", cached=True))["seq"] > 0
               and answer["edges"] == 0)


def test_actions_link_across_a_restart(daemon):
    create(daemon, co_action=60)
    daemon.feed([link("a", "post", 100)])
    daemon.kill()
    daemon.start()
    daemon.feed([link("b", "post", 160), link("c", "post", 39)])
    assert sorted(daemon.densest(graph="g")["members"]) == ["a", "b"]


@needs_data
def test_the_published_co_action_graph(daemon):
    create(daemon, co_action=60)
    daemon.flctl("--graph", "g", "ingest", DATA / "streams" / "russian_coord_tweets.csv.gz")
    answer = daemon.densest(graph="g")
    assert (answer["vertices"], answer["edges"], answer["density"]) == (3954, 6206, 6)
    with daemon.connect() as connection:
        count = connection.ask("export", graph="g", of="graph")["lines"]
        assert sum(connection.read().get("w", 0) for _ in range(count)) == 6281
