"""flctl verify, on certificates from the solver and from the daemon."""

import json

import pytest
from harness import DATA, flctl, flctl_json, needs_data

EDGES = "a b 2\nb a 1\nb c 3\nc a 3\nc d 1\nd e 1\n"


@pytest.fixture
def edges(tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text(EDGES)
    return path


def certify(edges, *flags):
    path = edges.with_name("certificate.jsonl")
    flctl("solve", edges, *flags, "--certificate", path)
    return [json.loads(line) for line in path.read_text().splitlines()]


def verify(lines, *flags, status=0):
    text = "".join(json.dumps(line) + "\n" for line in lines)
    return flctl("verify", "-", *flags, stdin=text, status=status)


def without_extras(lines):
    """As another program would write it."""
    keys = ["format", "version", "denominator", "optimal", "members"]
    return [{key: lines[0][key] for key in keys}, *lines[1:]]


def test_true_certificate(edges):
    result = json.loads(verify(certify(edges), "--edges", edges, "--json").stdout)
    assert result == {"ok": True, "vertices": 5, "edges": 5, "density": 3, "density_exact": "3/1",
                      "weight": 9, "size": 3, "upper_bound": pytest.approx(3, abs=0.07),
                      "gap": pytest.approx(0, abs=0.03), "optimal": True, "edges_compared": True}


@pytest.mark.parametrize("trim", [list, without_extras])
def test_tampering_is_rejected(edges, trim):
    header, *shares = trim(certify(edges))
    verify([header, *shares])
    inner = next(share for share in shares if {share["u"], share["v"]} == {"a", "b"})
    others = [share for share in shares if share is not inner]
    moved = {**inner, "to_u": "0" if 2 * int(inner["to_u"]) > int(inner["w"]) else inner["w"]}
    verify([header, moved, *others], status=1)
    verify([{**header, "members": ["a", "b", "d"]}, *shares], status=1)
    verify([header, inner, *shares], status=1)
    refusal = json.loads(verify([header, *others], "--json", status=1).stdout)
    assert (refusal["ok"], refusal["error"]["code"]) == (False, "false_certificate")


def test_only_the_file_shows_a_missing_edge(edges):
    lines = [line for line in without_extras(certify(edges))
             if "e" not in (line.get("u"), line.get("v"))]
    verify(lines)
    assert "is missing" in verify(lines, "--edges", edges, status=1).stderr


@pytest.mark.parametrize("flag", ["--simple", "--bipartite", "--signed"])
def test_settings_come_from_the_header_or_from_flags(edges, flag):
    edges.write_text(EDGES + ("d a -2\n" if flag == "--signed" else ""))
    lines = certify(edges, flag)
    assert f"read with {flag}" in verify(lines, "--edges", edges).stderr
    verify(without_extras(lines), "--edges", edges, status=1)
    verify(without_extras(lines), "--edges", edges, flag)


def test_a_transformed_graph_cannot_be_compared(edges):
    lines = certify(edges, "--discount")
    verify(lines)
    assert "cannot be compared" in verify(lines, "--edges", edges, status=1).stderr


def test_the_daemons_certificate(daemon, edges):
    edges.write_text("when;Caller;Callee\n" + "1341100972;a;b\n" * 3)
    reading = ["--columns", "u=Caller,v=Callee"]
    daemon.flctl("ingest", edges, *reading)
    certificate = daemon.flctl("certificate").stdout
    done = flctl("verify", "-", "--edges", edges, *reading, stdin=certificate)
    assert "density 1.5 (3/2)" in done.stdout and "optimal" in done.stdout


def test_what_is_no_certificate(edges):
    assert f"{edges}:1: " in flctl("verify", edges, status=1).stderr
    assert "empty" in flctl("verify", "-", stdin="", status=1).stderr


@needs_data
def test_fractional_weights_are_compared_exactly(tmp_path):
    data = DATA / "formats/foodweb-baydry.konect"
    flctl("solve", data, "--certificate", tmp_path / "proof")
    [result] = flctl_json("verify", tmp_path / "proof", "--edges", data)
    assert result["density_exact"] == "249776113/1500000"
