"""Rules and alerts, as an analyst uses them."""

from harness import clique, flctl, wait_until

RING = [f"bot{i}" for i in range(10)]


def alerts_in(daemon, state, *flags):
    return daemon.flctl_json("alerts", "--state", state, *flags)


def test_a_subscriber_sees_a_live_ring_fire_and_resolve(daemon):
    daemon.flctl("graph", "create", "g", "--simple", "--window", "1s")
    daemon.flctl("--graph", "g", "rule", "add", "rings")
    with daemon.connect() as subscriber:
        assert subscriber.ask("subscribe", graph="g")["ok"]
        daemon.feed(clique(RING, graph="g"))
        alerts = (event for event in iter(subscriber.read, None) if event["event"] == "alert")
        fired, resolved = next(alerts), next(alerts)
    assert (fired["state"], resolved["state"]) == ("firing", "resolved")
    assert fired["id"] == resolved["id"] == 1
    assert (resolved["members"], resolved["density"]) == (RING, 4.5)
    assert resolved["resolved_at"] > resolved["fired_at"]


def test_an_alert_is_shown_acknowledged_and_muted_across_restarts(daemon):
    daemon.feed(clique(RING + ["\x1b[2Jevil"]))
    daemon.flctl("rule", "add", "dense", "--min-density", 4, "--min-size", 5)
    wait_until(lambda: alerts_in(daemon, "firing"))
    shown = daemon.flctl("alerts", "show", 1).stdout
    assert "11 members at density 5" in shown and "bot9" in shown and "\x1b" not in shown

    daemon.flctl("alerts", "ack", 1)
    daemon.flctl("alerts", "mute", 1)
    daemon.kill()
    daemon.start()
    [alert] = daemon.flctl_json("alerts")
    assert (alert["state"], alert["acknowledged"], alert["muted"]) == ("firing", True, True)
    assert daemon.flctl_json("alerts", "show", 1)[0]["evidence"]["link_count"] == 55

    daemon.feed({"op": "remove_vertex", "u": name} for name in RING)
    wait_until(lambda: alerts_in(daemon, "resolved"))
    # The second clique shows that the muted one has been looked at.
    daemon.feed(clique(RING) + clique("abcdefghi"))
    [other] = wait_until(lambda: alerts_in(daemon, "firing"))
    assert other["members"] == list("abcdefghi")
    daemon.flctl("alerts", "unmute", 1)
    wait_until(lambda: len(alerts_in(daemon, "firing")) == 2)

    daemon.flctl("rule", "remove", "dense")
    assert alerts_in(daemon, "firing") == daemon.flctl_json("rule", "list") == []
    assert [alert["id"] for alert in alerts_in(daemon, "resolved", "--limit", 2)] == [2, 3]


def test_mistakes_are_explained(daemon):
    assert "no alerts" in daemon.flctl("alerts").stdout
    assert "no alert 5" in daemon.flctl("alerts", "show", 5, status=1).stderr
    assert "no rule" in daemon.flctl("rule", "remove", "r", status=1).stderr
    assert "--webhook" in daemon.flctl("alerts", "test", status=1).stderr
    assert "min_density" in flctl("rule", "add", "r", "--min-density", 0, status=2).stderr
    daemon.flctl("rule", "add", "r")
    assert "remove it first" in daemon.flctl("rule", "add", "r", "--min-size", 9, status=1).stderr
    assert "automatic" in daemon.flctl("rule", "list").stdout
