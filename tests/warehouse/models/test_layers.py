"""The shape of the SQL: its layers, the opening of each model, and the grain that the opening promises."""

import random
import re
from datetime import date

import pytest

from pipelines import nightly
from tests.reference import WINDOW, random_utility
from tests.support import Workspace
from tests.warehouse.models.regulations.helpers import outages
from tests.warehouse.models.regulations.histories import History
from tests.warehouse.models.regulations.test_penalties_property import add_detail
from warehouse.engine.models import Task, needs
from warehouse.engine.sql_files import WAREHOUSE_FOLDER, definitions, files_in, names_read_by

MODELS = files_in("models")
LAYERS = ["1_records", "2_supply", "3_indices", "4_regulations", "5_rates", "6_forecasts", "7_doubts"]
DUCKDB_FUNCTIONS = {"range", "generate_series", "unnest", "query_table"}
# These could have rows without their precondition, but nothing then has a use for them.
UNWANTED = {"customer_experience", "district_days", "feeder_lines", "forced_years"}
OPENING = re.compile(
    r"(?P<what>.+\.) Grain: one row(?: per (?P<grain>[\w, ]+))?\. Rule: (?P<rule>.+\.) Inputs: (?P<inputs>[\w, ]+)\."
)
PACKS = ("argentina-stage-2", "colombia-des-fes", "ecuador-004-01-stage-1", "peru-ntcse", "spain-2006", "texas-25-52")
PACKS_OF_TODAY = """
[[regulation]]
pack = "gb-guaranteed-standards"
[[regulation]]
pack = "australia-stpis"
revenue = 1000
targets = [{ district_id = "North", saidi = 9, saifi = 1, saidi_rate = 0.01, saifi_rate = 0.1 }]
[[regulation]]
pack = "new-zealand-dpp"
saidi_boundary = 50
saifi_boundary = 1
saidi_limit = 100
incentive_rate = 1
saidi_target = 90
planned_target = 9
revenue = 1000
"""


def layer(name):
    return MODELS[name].path.relative_to(WAREHOUSE_FOLDER / "models").parts[0]


def models_read_by(name):
    """Directly, or through a macro."""
    for read in definitions()[name].reads & definitions().keys():
        yield from models_read_by(read) if definitions()[read].is_macro else [read]


def opening(name):
    comments = re.match(r"(?:-- .*\n)*", MODELS[name].text)[0]
    return OPENING.match(" ".join(line.removeprefix("-- ") for line in comments.splitlines()))


def test_a_model_reads_no_later_layer():
    assert sorted({layer(name) for name in MODELS}) == LAYERS
    assert [(name, read) for name in MODELS for read in models_read_by(name) if layer(read) > layer(name)] == []


def test_no_two_files_define_one_name():
    folders = ("models", "views", "macros/tables")
    assert sum(len(list((WAREHOUSE_FOLDER / folder).rglob("*.sql"))) for folder in folders) == len(definitions())


def test_each_model_opens_with_its_meaning_grain_rule_and_true_inputs():
    assert [name for name in MODELS if not opening(name)] == []
    stated = {name: opening(name)["inputs"].split(", ") for name in MODELS}
    assert stated == {name: sorted(file.parsed_reads - DUCKDB_FUNCTIONS) for name, file in MODELS.items()}


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("select 'from a' as b -- from c\nfrom d join e using (f)", {"d", "e"}),
        ("with a as (from b), c as (from a) from c where exists (from d)", {"b", "d"}),
        ("with a as (from a) from a", {"a"}),
        ("from (with a as (from b) from a), a", {"a", "b"}),
        ("with a as (from b) from by_cell('a'), by_basis('c')", {"b", "c", "by_cell", "by_basis"}),
    ],
)
def test_the_parser_finds_tables_and_not_steps_comments_or_text(query, names):
    assert names_read_by(query) == names


def rows_and_keys(site):
    """For each model, its count of rows and its count of different keys."""
    with nightly.preview(site.site) as preview:
        models = preview.files.models
        # polars writes these two, to spare a sort. They must still be what their models say.
        for name in ("billing", "interruptions"):
            written = preview.files[name].read()
            assert models.frame(f"from {name} order by row_id").select(written.columns).rows() == written.rows()
        keys = {name: opening(name)["grain"] or "1" for name in MODELS}
        models.run([Task("every model", frozenset(MODELS), lambda db: None)])
        counted = "select count(*), count(distinct row({})) as keys from {}"
        counts = {name: models.db.execute(counted.format(key, name)).fetchall()[0] for name, key in keys.items()}
        for name, file in MODELS.items():
            if file.precondition and not counts[name][0]:
                assert_is_rightly_empty(models, file)
        return counts


def assert_is_rightly_empty(models, file):
    """A model that was skipped would have given no rows, and the columns that were remembered for it."""
    models.run([Task("its inputs", needs(file), lambda db: None)])
    whole, made = models.db.sql(file.text), models.db.table(file.name)
    assert (whole.columns, whole.types) == (made.columns, made.types), file.name
    assert file.name in UNWANTED or whole.fetchall() == [], file.name


def test_each_model_keeps_its_grain(demo, tmp_path):
    rng = random.Random(3)
    utility = random_utility(rng)
    bills = add_detail(utility, rng)
    packs = "".join(f'[[regulation]]\npack = "{name}"\n' for name in PACKS)
    tangled = utility.deliver(Workspace(tmp_path / "tangled").configure(packs, utility=WINDOW)).datasets(billing=bills)
    busy = [date(2024, 3, 31), date(2024, 4, 1)]
    today = History(rng, "UTC", date(2022, 1, 1), date(2024, 6, 30), busy).deliver(
        Workspace(tmp_path / "today"),
        "brazil-prodist-8",
        PACKS_OF_TODAY,
        special_days="day,district_id,class\n2024-03-31,North,emergency\n2024-04-01,,storm_1",
        districts="district_id,saidi_limit_minutes,saifi_limit\nNorth,300,5\nSouth,300,5",
    )
    filled = set()
    bare = Workspace(tmp_path / "bare").configure(packs).datasets(interruptions=outages(5, 1, 9, column="customers"))
    for site in (demo.copy(tmp_path / "demo"), tangled, today, bare):
        counts = rows_and_keys(site)
        assert {name: pair for name, pair in counts.items() if pair[0] != pair[1]} == {}
        filled |= {name for name, (rows, _) in counts.items() if rows}
    # An empty model proves nothing.
    assert len(filled) > 0.8 * len(MODELS)
