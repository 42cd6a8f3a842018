"""A filing can be checked with plain sums, and its workbook does those sums itself."""

import re
import shutil
import subprocess
import zipfile

import polars as pl
import pytest

from pipelines.report import workbook
from pipelines.report.totals import checked_totals
from schemas.errors import ReconciliationError
from tests.support import Workspace
from tests.warehouse.models.regulations.helpers import bill, outages, under

OFFICE = shutil.which("soffice")
pytestmark = pytest.mark.xdist_group("filed")
PACK = "ecuador-004-01-stage-2"


@pytest.fixture(scope="module")
def filed(tmp_path_factory):
    """A is out from 10:00 to 12:00 and from 11:00 to 14:00, which is one span. B is out once, for 26 hours."""
    site = Workspace(tmp_path_factory.mktemp("filed")).configure()
    rows = outages("A", 2, first="2023-07-03 10:00") + outages("A", 3, first="2023-07-03 11:00") + outages("B", 26)
    customers = "customer_id\nA\nB\nC\nD"
    under(site, PACK, customers=customers, billing=[bill("B", 8760)], interruptions=rows)
    with pytest.MonkeyPatch.context() as patch:
        # So that the sums must reach over several sheets.
        patch.setattr(workbook, "SHEET_ROWS", 4)
        assert site.command("export", "--year", 2023, "--out", site.root / "filing").status == 0
    return site


def test_overlapping_rows_count_once(filed):
    counted = pl.read_csv(filed.root / "filing/counted_interruptions.csv").filter(rule="IEEE 1366")
    assert counted["duration_minutes"].sum() == 31 * 60
    assert counted.select(pl.sum("counted_customers", "counted_customer_minutes")).row(0) == (2, 30 * 60)
    totals = pl.read_csv(filed.root / "filing/totals.csv").filter(rule="IEEE 1366")
    assert totals.select("indicator", "denominator", "value").rows() == [("saifi", 4, 0.5), ("saidi_minutes", 4, 450)]


def test_rows_that_do_not_add_up_are_not_filed(filed):
    counted = pl.read_csv(filed.root / "filing/counted_interruptions.csv").filter(pl.col("customer_id") != "B")
    with pytest.raises(ReconciliationError, match=r"give 0\.25 for saifi under IEEE 1366, but 0\.5 is published"):
        checked_totals(counted, filed.table("indices"), filed.table("regulation_indices"))


def test_explain_shows_the_rows_of_a_merged_span(filed):
    shown = filed.command("explain", "spans", "--customer", "A", "--year", 2023).out
    assert re.search(r"2023-07-03 10:00 +2023-07-03 14:00 +4 +yes", shown)
    assert re.findall(r"interruptions\.csv\D+(\d)", shown) == ["2", "3"]


def without_stored_values(source, target, change=("", "")):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(r"</f><v>[^<]*</v>", "</f>", old.read(name).decode()).replace(*change))


@pytest.mark.skipif(not OFFICE, reason="LibreOffice is not installed")
def test_libreoffice_works_out_the_stored_values_and_follows_a_changed_row(filed, tmp_path):
    book = filed.root / "filing/filing-2023.xlsx"
    without_stored_values(book, tmp_path / "same.xlsx")
    without_stored_values(book, tmp_path / "changed.xlsx", ("<v>1560</v>", "<v>1960</v>"))
    own_profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [OFFICE, own_profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "worked"]
    subprocess.run([*convert, tmp_path / "same.xlsx", tmp_path / "changed.xlsx"], check=True, capture_output=True)

    def figures(path):
        sheets = pl.read_excel(path, sheet_id=0, raise_if_empty=False)
        return {
            "totals": sheets["totals"]["value"].to_list(),
            "saidi": sheets["indices"]["saidi_minutes"].to_list(),
            "owed": sheets["penalty_totals"]["amount"].to_list(),
        }

    stored = figures(book)
    assert (stored["saidi"][0], stored["owed"]) == (450, [4.2])
    assert figures(tmp_path / "worked/same.xlsx") == {name: pytest.approx(cells) for name, cells in stored.items()}
    assert figures(tmp_path / "worked/changed.xlsx")["saidi"][0] == 550
