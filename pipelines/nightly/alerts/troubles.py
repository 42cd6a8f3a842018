"""What is worth an alert."""

import re

import polars as pl

from pipelines.ledger.feeds import Feed
from schemas.messages.kinds import kinds
from schemas.settings import Settings
from warehouse.release.releases import Release

# By a key that stays the same while the trouble does: what to say of it, and what to say, if anything, when it is over.
Troubles = dict[str, tuple[str, str]]
FAILED = "failed: "


def of_failure(message: str) -> Troubles:
    # A scratch folder has another name each night.
    key = FAILED + re.sub(r"\btmp\w{8}\b", "", message)
    return {key: (f"The run failed. {message}", "The run succeeded again.")}


def of_failed_copy(message: str) -> Troubles:
    """The message names another release each night, but the trouble is the same."""
    return {"copy": (message, "The copy of the releases is complete again.")}


def _limits_at_risk(release: Release) -> Troubles:
    """Customers are too many to name, so they are one trouble for each limit and period."""
    subject = pl.when(pl.col("level") != "customer").then("subject_id")
    limits = (
        release.scan("early_warnings")
        .group_by("regulation", "level", "indicator", "period_start", subject)
        .agg(pl.len(), pl.col("value", "limit_value").first(), pl.col("exceeded").any())
        .sort(pl.col("level") != "system", "regulation", "level", "subject_id", "indicator", "period_start")
    )
    troubles = {}
    for regulation, level, indicator, start, subject_id, count, value, limit, is_exceeded in limits.collect().rows():
        who = {"system": "the system", "customer": "customers"}.get(level, f"{level} {subject_id}")
        what = f"{indicator} of {who} under {regulation}, in the period from {start}"
        figures = f"{count:,} of them" if level == "customer" else f"{value:.4g} so far, against {limit:.4g}"
        text = f"A limit is {'exceeded' if is_exceeded else 'at risk'}: {what}: {figures}. See early_warnings."
        troubles[f"limit: {what}"] = (text, f"No longer in early_warnings: {what}.")
    return troubles


def of_release(release: Release, settings: Settings) -> Troubles:
    troubles = {
        f"set aside: {message}": (
            f"{message} {kinds()['file_set_aside'].remedy}",
            f"No longer set aside: {re.split(r' was set aside|: | is larger', message)[0]}.",
        )
        for message in release.set_aside
    }
    for feed in (Feed(**entry) for entry in release.manifest["feeds"]):
        if finding := feed.silence(settings):
            text = f"{finding.message} {kinds()[finding.code].remedy}"
            troubles[f"silent: {feed.dataset}"] = (text, f"The {feed.dataset} feed is no longer silent.")
    missing = release.scan("findings").filter(code="list_missing").select("dataset", "source_file", "message", "remedy")
    for dataset, name, message, remedy in missing.collect().rows():
        troubles[f"missing: {dataset}/{name}"] = (f"{message} {remedy}", f"No longer missing: {dataset}/{name}.")
    for message in release.manifest["changed_readings"]:
        troubles[f"reading: {message}"] = (f"{message} `gridledger diff` shows what moved.", "")
    return troubles | _limits_at_risk(release)
