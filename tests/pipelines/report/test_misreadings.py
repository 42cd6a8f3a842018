"""What a manager could misread in the report."""

import html
import json
import re

import pytest

from pipelines.report.engine import ENGINE
from tests.support import Workspace
from tests.warehouse.models.regulations.helpers import outages

pytestmark = pytest.mark.xdist_group("misreadings")
SETTINGS = """
[indices]
sustained_minutes = 1
[[regulation]]
pack = "brazil-prodist-8"
critical_day_sigmas = 1000
limits = [{ hours = 99, interruptions = 99, longest_hours = 99 }]
[[regulation]]
pack = "new-zealand-dpp"
saidi_boundary = 4800
saifi_boundary = 48
saidi_limit = 1000
saifi_limit = 9
incentive_rate = 10
saidi_target = 50
planned_target = 0
revenue = 100000
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The records start in the middle of a month. They end with the utility's year, but not with New Zealand's.

    In place of each chart stands what it was to be drawn from.
    """
    site = Workspace(tmp_path_factory.mktemp("misreadings"))
    rows = outages("A", 3, cause="Tree", component_class="pole") + outages("B", 1, first="2023-08-01", cause="Bird")
    site.configure(SETTINGS, "observed_from = 2022-11-10\nobserved_to = 2023-12-31").datasets(
        interruptions=rows,
        customers="customer_id,district_id\nA,Sul\nB,Sul",
        districts="district_id,saidi_limit_minutes,saifi_limit\nSul,600,10",
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ENGINE, "draw", lambda spec: f"<svg>{json.dumps(spec, default=str)}</svg>")
        site.run()
    return html.unescape((site.site.latest / "report.html").read_text("utf-8"))


def part(report, start, end):
    """The words from one piece of markup to the next."""
    return " ".join(re.sub("<[^>]*>", " ", report.partition(start)[2].partition(end)[0]).split())


def test_an_incentive_says_which_way_the_money_goes(report):
    # 120 minutes are 70 over the target, at 10 each.
    assert "We lose 700.00 NZD provisional Incentives, 2023-24" in part(report, 'id="owe"', 'id="changed"')
    assert "its amount will fall" in report


def test_the_limits_are_kept_only_so_far_while_a_packs_own_year_goes_on(report):
    assert "within the limits? So far" in part(report, 'id="within"', 'id="owe"')


def test_a_regulators_index_has_one_unit_on_the_page(report):
    assert "Sul DEC, h 2.00 10.00" in part(report, 'id="areas"', "</table>")
    assert "DEC, min" not in report


def test_each_cause_shows_its_own_share(report):
    assert re.findall(r'"shown": "(\d+%)"', part(report, 'class="causes"', "</svg>")) == ["75%", "25%"]


def test_a_chart_names_the_part_of_a_year(report):
    assert '"domain": ["2022 (part)", "2023"]' in part(report, "SAIDI, accumulated", "</svg>")


def test_a_forecast_says_that_it_is_untested(report):
    assert "No past year has tested such a range" in part(report, 'id="next-year"', "</figure>")


def test_a_caption_tells_only_of_what_is_there(report):
    assert "no day is above it" in part(report, 'id="daily"', "</figure>")
    assert "to turn the counts of failures into rates" in report


def test_one_minute_is_singular(report):
    assert "for longer than 1 minute." in report
