"""/metrics, as promtool and a real Prometheus read it."""

import http.client
import json
import resource
import subprocess

import pytest
from harness import PATIENCE, SANITIZED, clique, free_port, wait_until
from web_harness import HTTP, TOKENS, Web, plant_ring, token_flags, watch_a_stream


def samples(web):
    lines = web.get("/metrics").text.splitlines()
    pairs = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    return {name.removeprefix("flowless_"): float(value) for name, value in pairs}


def test_metrics_pass_promtool_and_tell_the_truth(start_daemon):
    web = Web(start_daemon(*HTTP))
    watch_a_stream(web.daemon)
    plant_ring(web.daemon)
    assert web.daemon.ask("graph_create", graph='odd "\\ é')["ok"]
    web.post(clique("abcd") + [{"u": "a", "v": "a"}, {"u": "a"}, {"u": "a", "v": "b", "w": -2}])
    web.daemon.densest()

    check = subprocess.run(["promtool", "check", "metrics"], input=web.get("/metrics").text,
                           capture_output=True, encoding="utf-8", timeout=PATIENCE)
    assert (check.returncode, check.stdout + check.stderr) == (0, "")
    found = samples(web)
    default = {name.split("{")[0]: value for name, value in found.items() if "default" in name}
    assert default.items() >= {
        "updates_accepted_total": 6, "updates_skipped_total": 1, "updates_rejected_total": 1,
        "vertices": 4, "edges": 6, "density": 1.5, "optimal": 1, "lag_seconds": 0}.items()
    assert default["density_upper_bound"] >= 1.5 and default["gap_ratio"] < 0.1
    assert default["refresh_seconds_total"] >= default["last_refresh_seconds"] > 0
    assert found['refusals_total{code="missing_field"}'] == 1
    assert found['alerts_firing{graph="rt"}'] == 1
    assert found["outbox_depth"] == 0
    assert found["resident_memory_bytes"] > 1 << 20


def test_the_outbox_shows_an_undelivered_alert(start_daemon):
    web = Web(start_daemon(*HTTP, "--webhook", f"http://127.0.0.1:{free_port()}/"))
    assert web.daemon.ask("alert_test")["ok"]
    wait_until(lambda: samples(web)["outbox_failed_attempts_total"] > 0)
    assert samples(web)["outbox_depth"] == 1


def test_a_failing_disk_is_not_ready(start_daemon):
    web = Web(start_daemon(*HTTP))
    unlimited = resource.prlimit(web.daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(web.daemon.process.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
    assert web.post(clique("abc")).refusal == (503, "storage_failed")
    assert web.get("/readyz").refusal == (503, "storage_failed")
    assert (web.get("/healthz").status, samples(web)["storage_ok"]) == (200, 0)
    resource.prlimit(web.daemon.process.pid, resource.RLIMIT_FSIZE, unlimited)
    wait_until(lambda: web.get("/readyz").status == 200)


@pytest.mark.skipif(SANITIZED, reason="covered by the plain build")
def test_prometheus_scrapes_with_a_token(start_daemon, tmp_path):
    web = Web(start_daemon(*HTTP, *token_flags(tmp_path)))
    web.daemon.feed(clique("abcd"))
    web.daemon.densest()
    (tmp_path / "prometheus.yml").write_text(json.dumps({"scrape_configs": [{
        "job_name": "flowless", "scrape_interval": "200ms",
        "authorization": {"credentials": TOKENS["read"]},
        "static_configs": [{"targets": [web.address]}]}]}))
    address = f"127.0.0.1:{free_port()}"

    def density():
        assert prometheus.poll() is None
        connection = http.client.HTTPConnection(address, timeout=PATIENCE)
        try:
            connection.request("GET", "/api/v1/query?query=flowless_density")
            response = connection.getresponse()
            return response.status == 200 and json.load(response)["data"]["result"]
        except ConnectionError:
            return None
        finally:
            connection.close()

    with subprocess.Popen(["prometheus", "--config.file", tmp_path / "prometheus.yml",
                           "--storage.tsdb.path", tmp_path / "data",
                           "--web.listen-address", address]) as prometheus:
        try:
            (series,) = wait_until(density)
        finally:
            prometheus.kill()
    assert (series["metric"]["graph"], series["value"][1]) == ("default", "1.5")
