"""report.html: what a release says, for those who write no SQL. Every list is cut to a length, and says so."""

from pipelines.report.html import render, script
from pipelines.report.parts import history, outlook
from pipelines.report.parts.discretion import Discretion
from pipelines.report.parts.explorer import explorer
from pipelines.report.parts.reading import HELD, LISTED, Reading
from warehouse.release.releases import Release
from warehouse.release.years import connect_with_years

# The template has each query's rows, and each part, under its own name.
_QUERIES = (
    "regulations", "standing", "owed", "payments", "incentives", "areas", "worst_feeders", "worst_customers", "stages",
    "rejected", "findings", "doubted_standing",
)  # fmt: skip
_PARTS = (
    history.indices, history.pack_indices, history.accumulating, history.daily, history.causes, history.largest_event,
    history.gusts, history.rates, history.predictions, outlook.next_year, outlook.chances, outlook.skill, explorer,
)  # fmt: skip


def nightly_report(release: Release, previous: Release | None) -> str:
    with connect_with_years(release) as db:
        reading = Reading(release, db)
        years, doubts = reading.years.to_dicts(), reading.table("doubts")
        values = {
            "language": reading.words.language,
            "t": reading.words,
            "period": reading.period,
            "year_name": reading.year_name,
            "year_label": reading.year_label,
            "listed": LISTED,
            "held": HELD,
            "utility": release.settings.utility,
            "release": release.id,
            "window": reading.window,
            "years": years,
            "year": reading.year_label(years[-1]["year"]) if years else None,
            "has_one_calendar": len(set(release.year_starts.values())) == 1,
            "discreet": Discretion(reading),
            "open_doubts": doubts.remove(status="accepted").to_dicts(),
            "accepted_doubts": doubts.filter(status="accepted").to_dicts(),
            "changes": history.changes(reading, previous),
            **{name: reading.rows(name) for name in _QUERIES},
            **{part.__name__: part(reading) for part in _PARTS},
            **script("report.js"),
        }
    return render("report.html", values)
