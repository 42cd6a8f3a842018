"""Alerts, sent to a listener on loopback."""

import json
import logging
import os
import re
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import requests

from pipelines.ledger.deliveries import now
from pipelines.nightly.alerts.sending import Recipient
from schemas.settings import Settings
from tests.support import ROOT
from warehouse.files import write_json

LOG = "event_id,start,duration_minutes,customers\nE,2023-04-03 10:00,60,5\n"
ALERTS = '[alerts]\nurl_env = "HOOKS"\n'


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path not in self.server.refused:
            self.server.messages.append((self.path, f"{message['title']}\n{message['message']}"))
        self.send_response(500 if self.path in self.server.refused else 200)
        self.end_headers()

    def log_message(self, *arguments):
        pass


class Listener(HTTPServer):
    def heard(self):
        """Since the last time."""
        messages, self.messages = self.messages, []
        return [text for _, text in messages]


@pytest.fixture
def listener(monkeypatch):
    with Listener(("127.0.0.1", 0), Hook) as server:
        server.messages, server.refused, server.url = [], set(), f"json://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("HOOKS", f"{server.url}/s3cret")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_failure_is_told_once_with_its_file_and_so_is_the_recovery(site, listener):
    site.configure(ALERTS).deliver("a.csv", "a,b\n1,2\n")
    assert [site.command("run").status for _ in range(2)] == [2, 2]
    (told,) = listener.heard()
    assert all(part in told for part in ("Test: needs attention", "interruptions/a.csv", "Map their headers"))

    site.configure(ALERTS + "not toml")
    assert (site.command("run").status, "not valid TOML" in listener.heard()[0]) == (2, True)

    site.configure(ALERTS, quality='on_bad_file = "set_aside"').deliver("b.csv", LOG)
    assert [site.command("run").status for _ in range(2)] == [0, 0]
    (told,) = listener.heard()
    assert all(part in told for part in ("a.csv was set aside", "Mend the file", "The run succeeded again."))

    (site.site.inbox / "interruptions/a.csv").unlink()
    site.run()
    assert listener.heard() == [
        f"gridledger, Test: recovered\nNo longer set aside: interruptions/a.csv.\nSite: {site.root}"
    ]


def test_a_changed_reading_is_told_once_and_a_missing_list_until_it_is_back(site, listener):
    feeders = site.configure(ALERTS).deliver("feeders/feeders.csv", "feeder_id\nF")
    site.deliver("load_points/2023-01.csv", "load_point_id\nT")
    site.run()
    feeders.unlink()
    site.deliver("load_points/2023-02.csv", "load_point_id\nT")
    site.run()
    site.run()
    (told,) = listener.heard()
    assert "A reading changed: as_of of load_points was the default, and is file_name." in told
    assert "feeders/feeders.csv is no longer in the inbox" in told
    feeders.write_text("feeder_id\nF")
    site.run()
    assert listener.heard() == [
        f"gridledger, Test: recovered\nNo longer missing: feeders/feeders.csv.\nSite: {site.root}"
    ]


def test_a_limit_at_risk_and_a_silent_feed(site, listener, monkeypatch):
    today = site.site.settings().today()
    pack = 'name = "own"\ntitle = "Own"\nchecked_against = "Nothing."\nperiod = "year"\n'
    (site.root / "own.toml").write_text(pack + '[[limits]]\nlevel = "system"\nsaifi = 1\n')
    site.configure(
        ALERTS + '[[regulation]]\npack = "own.toml"', utility="customers_served = 100", quality="silent_days = 1"
    )
    site.deliver("a.csv", f"start,duration_minutes,customers\n{today} 00:00,10,90\n")
    site.run()
    (told,) = listener.heard()
    assert "A limit is at risk: saifi of the system under own" in told
    assert "0.9 so far, against 1." in told
    monkeypatch.setattr(Settings, "today", lambda self: today + timedelta(days=3))
    site.run()
    (told,) = listener.heard()
    assert ("The interruptions feed is silent" in told, "at risk" in told) == (True, False)


def test_an_alert_that_fails_is_tried_again_fails_no_run_and_shows_no_url(site, listener, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("HOOKS", f"{listener.url}/one, {listener.url}/s3cret nonsense://s3cret")
    listener.refused.add("/s3cret")
    site.configure(ALERTS, quality='on_bad_file = "set_aside"').deliver("a.csv", "a,b\n1,2\n")
    ended = site.command("run")
    assert (ended.status, "URL 2 of HOOKS did not take" in ended.text, "URL 3 of HOOKS is not" in ended.text) == (
        0,
        True,
        True,
    )
    assert "An alert was not sent" in site.command("status").out
    listener.refused.clear()
    site.run()
    assert [path for path, _ in listener.messages] == ["/one", "/s3cret"]
    kept = b"".join(path.read_bytes() for path in site.root.rglob("*.json"))
    assert "s3cret" not in ended.text + caplog.text + kept.decode()


def test_the_next_run_tells_of_one_that_was_killed_or_hangs(site, listener, monkeypatch):
    record, path = {"result": "running", "started_at": now(), "process": os.getpid()}, site.site.state / "last_run.json"
    site.configure(ALERTS)
    with site.site.locked():
        write_json(path, record)
        assert (site.command("run").status, listener.heard()) == (3, [])
        monkeypatch.setattr("pipelines.nightly.run_record.LONGEST_RUN", timedelta(0))
        assert (site.command("run").status, f"End process {os.getpid()}" in listener.heard()[0]) == (3, True)
        assert "CRITICAL: The run of" in site.command("status").out
    # This process is younger than the run, so it only has the same number.
    write_json(path, record | {"started_at": (datetime.now(UTC) - timedelta(days=9)).isoformat()})
    site.run()
    killed, recovered = listener.heard()
    assert ("It was killed" in killed, "succeeded again" in recovered) == (True, True)


def test_a_failed_collection_and_a_failed_copy_are_each_told_once(site, listener):
    source = '[sources.oms]\ndataset = "interruptions"\ncollect_from = "drop"\n'
    site.configure(f'{ALERTS}{source}[publish]\ncopy_to = "copies"')
    assert [site.command("run").status for _ in range(2)] == [2, 2]
    (told,) = listener.heard()
    assert "[sources.oms] drop does not exist. Check the address." in told

    (site.root / "drop").mkdir()
    (site.root / "copies").write_text("A file is in the way.")
    for name in ("a", "b"):
        (site.root / f"drop/{name}.csv").write_text(LOG.replace("E,", f"{name},"))
        assert site.command("run").status == 3
    (told,) = listener.heard()
    assert "is published in the site, but its copy is not complete" in told

    (site.root / "copies").unlink()
    site.run()
    assert listener.heard()[0].startswith("gridledger, Test: recovered\nThe copy of the releases is complete again.")


def test_a_trial_message(site, listener, monkeypatch):
    assert site.command("test-alert").status == 2
    assert (site.configure(ALERTS).command("test-alert").status, "Alerts reach you" in listener.heard()[0]) == (0, True)
    listener.refused.add("/s3cret")
    assert site.command("test-alert").status == 3
    monkeypatch.delenv("HOOKS")
    assert "HOOKS, which [alerts] names, is not set" in site.command("test-alert").err


def test_a_long_message_goes_in_parts_that_the_service_takes(listener, monkeypatch):
    monkeypatch.setattr("apprise.plugins.custom_json.NotifyJSON.body_maxlen", 1000)
    lines = [f"File {number} was set aside. " + "Mend it. " * 60 + "Then run again." for number in range(8)]
    assert Recipient("URL 1", listener.url).send("Title", "\n".join(lines), is_trouble=True) is None
    parts = [text.partition("\n")[2] for text in listener.heard()]
    assert (max(map(len, parts)) <= 1000, " ".join(parts).split()) == (True, " ".join(lines).split())


def test_the_manual_s_teams_url_is_posted_to_as_it_is(monkeypatch):
    asked = []

    def answer(session, request, **options):
        """Nothing leaves the process."""
        asked.append(request.url)
        (response := requests.Response()).status_code = 202
        return response

    monkeypatch.setattr(requests.Session, "send", answer)
    url = re.search(r"\| Teams.*`(.+)`", (ROOT / "docs/scheduling.md").read_text("utf-8"))[1]
    assert Recipient("URL 1", url).send("Title", "Body", is_trouble=True) is None
    assert [one.partition("?")[0].lower() for one in asked] == [url.partition("?")[0].lower()]
    assert ("api.powerplatform.com" in asked[0], "sig=SIGNATURE" in asked[0]) == (True, True)
