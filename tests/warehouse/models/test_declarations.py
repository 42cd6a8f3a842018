"""The SQL follows the formulas, incentives and indices that schemas/ declares."""

from schemas.packs import MECHANISMS
from warehouse.engine.sql_files import files_in

MODELS = files_in("models/4_regulations")


def test_each_formula_and_incentive_has_a_model_of_its_name_that_selects_its_packs():
    for kind, known in MECHANISMS.items():
        assert [name for name in known.keys() - {"none"} if f"{kind} = '{name}'" not in MODELS[name].text] == []


def test_no_model_of_a_formula_is_left_unread():
    assert MODELS["valued_cases"].reads == files_in("models/4_regulations/penalties/formulas").keys()
