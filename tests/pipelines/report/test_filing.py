import zipfile

import polars as pl
import pytest

from pipelines.report import workbook
from tests.warehouse.models.regulations.helpers import bill, outages, under

SECRET = "ACCOUNT-77"


def everything_in(folder):
    texts = [path.read_text() for path in folder.glob("*.csv")]
    for path in folder.glob("*.xlsx"):
        with zipfile.ZipFile(path) as book:
            texts += [book.read(name).decode() for name in book.namelist()]
    return "\n".join(texts)


def test_a_filing_and_its_public_version(site, tmp_path, monkeypatch):
    rows = outages(SECRET, 26, 0.01, cause=f"=HYPERLINK({SECRET})") + outages(
        SECRET, 9, first="2023-02-01 00:00", exclusion="rationing"
    )
    site.deliver(f"{SECRET}.csv", f"customer_id,start,duration_minutes\n{SECRET},{SECRET},5\n{SECRET}x,2023-01-01,60")
    under(
        site,
        "ecuador-004-01-stage-2",
        customers=f"customer_id\n{SECRET}",
        billing=[bill(SECRET, 8760)],
        interruptions=rows,
    )
    monkeypatch.setattr(workbook, "SHEET_ROWS", 50)
    out = tmp_path / "filing"
    assert site.command("export", "--year", 2023, "--out", out).status == 0
    sheets = pl.read_excel(out / "filing-2023.xlsx", sheet_id=0, raise_if_empty=False)
    assert sheets["penalties"].select("subject_id", "amount").rows() == [(SECRET, 4.2)]
    assert sheets["excluded_interruptions"].select("rule", "reason").rows() == [
        ("IEEE 1366", "momentary"),
        ("ecuador-004-01-stage-2", "rationing"),
        ("ecuador-004-01-stage-2", "too short"),
    ]
    assert sheets["counted_interruptions"]["cause"].drop_nulls()[0] == f"=HYPERLINK({SECRET})"
    assert pl.read_csv(out / "counted_interruptions.csv")["cause"].drop_nulls()[0] == f"'=HYPERLINK({SECRET})"
    assert sheets["indices"].height + sheets["indices 2"].height == pl.read_csv(out / "indices.csv").height == 19 * 4
    assert "<f>HYPERLINK" not in everything_in(out)
    assert site.command("export", "--year", 2023, "--out", out, "--public").status == 0
    assert SECRET not in everything_in(out)
    assert pl.read_csv(out / "penalty_totals.csv").select("penalties", "amount").rows() == [(1, None)]
    ended = site.command("export", "--year", 2020, "--out", out)
    assert (ended.status, "2023 to 2023" in ended.err) == (2, True)


def test_the_figures_of_form_eia_861(site, tmp_path):
    point = {"column": "load_point_id"}
    rows = outages("T", 1, **point) + outages("T", 2, first="2023-07-03 10:30", origin="external", **point)
    rows += outages("T", 1, first="2023-07-03 12:00", **point) + outages(
        10, 5, first="2023-03-01 00:00", column="customers", origin="external"
    )
    site.datasets(load_points="load_point_id,customers\nT,100", interruptions=rows).run()
    assert site.command("export", "--year", 2023, "--out", tmp_path / "out").status == 0
    found = pl.read_csv(tmp_path / "out/eia_861.csv").select("saifi", "saidi_minutes").rows()
    # Without the loss of supply that joins them, T's two hours are two interruptions.
    assert found == [pytest.approx(pair) for pair in ((1.1, 210), (2, 120), (1.1, 210))]
