import re
import tomllib

import pytest

from schemas.dictionary import pages
from schemas.errors import InputError
from schemas.settings import Settings
from schemas.settings.template import commented_settings
from tests.support import ROOT

SOURCE = '[sources.oms]\ndataset = "interruptions"\n'


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "[indices]\nsustained_minute = 3",
            "indices.sustained_minute: is an unknown key. Did you mean sustained_minutes?",
        ),
        ("[indexes]", "Did you mean indices?"),
        ("[indices]\nkeep_releases = 3", r"belongs under \[publish\]"),
        ("[indices]\nsustained_minutes = true", "must be a number"),
        ("[indices]\nsustained_minutes = nan", "sustained_minutes"),
        ("[publish]\nkeep_releases = 0", "keep_releases"),
        ('[schedule]\ncron = "nightly"', "not a cron schedule"),
        ("[weather]\nnormal_hours = 3", "weather: normal_hours and adverse_hours: .* Set both"),
        ('[sources.oms]\ndataset = "interruption"', "Did you mean interruptions?"),
        (SOURCE + "shet = 'a'", "sources.oms.shet: is an unknown key. Did you mean sheet?"),
        (SOURCE + "columns = { strat = 'a' }", "Did you mean start?"),
        (SOURCE + "values.kind = { a = 'routine' }", "one of forced, planned"),
        (SOURCE + "values.kind = { a = 'forced', A = 'planned' }", "twice"),
        (SOURCE + "units = { kva = 'miles' }", "one of kva, va, mva"),
        (SOURCE + "skip = { a = '(' }", "not a regular expression"),
        (SOURCE + "encoding = 'hex'", "not a text encoding"),
        (SOURCE + "query = 'select 1'", "needs both query and url_env"),
        (SOURCE + "query = 'q'\nurl_env = 'U'\nwatermark = 'w'\nrestates = 'period'", "must deliver all rows"),
        ("name = \u201cx\u201d", "not valid TOML.*line"),
    ],
)
def test_a_bad_setting_is_named(site, text, said):
    with pytest.raises(InputError, match=f"gridledger.toml.*{said}"):
        site.configure(text).site.settings()


@pytest.mark.parametrize(
    ("utility", "said"),
    [
        ("customers_served = -1", "customers_served: Input should be greater"),
        ("customers_served = { 223 = 5 }", "customers_served.223"),
        ("observed_from = 2023", "must be a date"),
        ("observed_from = 0223-01-01", "observed_from"),
        ("observed_from = 2023-02-01\nobserved_to = 2023-01-01", "observed_to is before observed_from"),
    ],
)
def test_a_bad_total_or_window_is_named(site, utility, said):
    with pytest.raises(InputError, match=said):
        site.configure(utility=utility).site.settings()


def test_time_zones_match_in_any_case_and_a_typo_gets_a_suggestion(site):
    assert site.configure(timezone="america/new york").site.settings().utility.timezone == "America/New_York"
    with pytest.raises(InputError, match="Did you mean America/Guayaquil"):
        site.configure(timezone="America/Guayakil").site.settings()


def test_a_url_put_in_place_of_its_variable_is_not_echoed(site):
    with pytest.raises(InputError) as refusal:
        site.configure(SOURCE + "query = 'q'\nurl_env = 'postgresql://u:hunter2@db/x'").site.settings()
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_settings_as_editors_save_them(site, encoding, end):
    text = f'[utility]{end}name\u00a0= "Peñón"{end}timezone = "UTC"'
    site.site.settings_file.write_bytes(text.encode(encoding))
    assert site.site.settings().utility.name == "Peñón"


def test_every_commented_setting_is_valid_once_uncommented():
    text = re.sub(r"(?m)^# (\w+ = |\[)", r"\1", commented_settings({"name": '"A"', "timezone": '"UTC"'}))
    settings = Settings.model_validate(tomllib.loads(text))
    assert settings.sources["oms"].columns["start"] == ["Date out", "Time out"]


def test_the_dictionary_in_docs_is_current():
    assert {path.name: path.read_text("utf-8") for path in (ROOT / "docs/reference").iterdir()} == pages(), (
        "run `make docs`"
    )
