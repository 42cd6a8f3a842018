"""Each formula and incentive has its own keys and checks, and a pack is still written and stored flat."""

import json

import pytest

from schemas.errors import InputError
from schemas.packs import MECHANISMS, Pack
from schemas.packs.formulas import BillDiscount
from schemas.toml_file import validate

BARE = {"name": "own", "checked_against": "x", "period": "year", "limits": [{"hours": 1}]}
ENERGY = {"formula": "excess_energy", "price": 1}
DISCOUNT = {"formula": "bill_discount", "hours_factor": 5, "count_divisor": 8, "cap": 0.1}
WIRES = {"formula": "wires_charge", "multiplier": 34, "month_hours": 730, "cap": 18}
SUMS = {"formula": "fixed_sums", "limits": [], "payments": [{"name": "long", "amount": 5}]}


def pack(**keys):
    return validate(Pack, BARE | keys, "own.toml")


def test_a_formula_holds_its_own_keys_and_no_others():
    assert pack(**DISCOUNT, price=3).penalty == BillDiscount(hours_factor=5, count_divisor=8, cap=0.1)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"formula": "bill_discount", "hours_factor": 5}, "count_divisor: is required by the formula bill_discount"),
        ({"formula": "discount"}, "formula: .*'bill_discount'"),
        (DISCOUNT | {"cap": 0}, "cap: .*greater than 0"),
        (ENERGY | {"price": [{"sise": "small", "value": 1}]}, "price.1.sise: is an unknown key.*size"),
        (ENERGY | {"hours_limit": "per_interruption"}, 'hours_limit: the formula excess_energy needs "total"'),
        (ENERGY | {"limits": [{"longest_hours": 1}]}, "limits.1.longest_hours: .* has no such term"),
        (ENERGY | {"bands": [{"interruptions": 1, "hours": 1, "longest_hours": 1}]}, "bands: .* has no term"),
        (ENERGY | {"formula": "excess_minutes", "weights": [{"hours": 0.5}]}, "weights: .* every minute as it is"),
        (ENERGY | {"formula": "scaled_energy", "limits": [{"hours": 0}]}, "limits.1: .* divides by limits"),
        (WIRES | {"limits": [{"interruptions": 2}]}, "limits.1.hours: .* values the count by it"),
        (WIRES | {"payments": SUMS["payments"]}, "payments.1.multiplier: is required"),
        (SUMS | {"payments": []}, "payments: is required by the formula fixed_sums"),
        (SUMS | {"limits": [{"hours": 1}]}, "limits: the formula fixed_sums pays by payments"),
        (SUMS | {"payments": [{"name": "multiple", "amount": 1}]}, "payments.1.name: penalty_items uses multiple"),
        (SUMS | {"payments": [{"name": "a", "amount": 1, "occasion": "no_notice"}]}, 'Set kinds = "forced"'),
        ({"incentive": "minutes_saved"}, "needs normalising_hours and planned_apart"),
        ({"incentive": "district_targets", "period": "month"}, "period: normalising and incentives go by the year"),
    ],
)
def test_keys_that_do_not_fit_the_formula_or_incentive_are_named(keys, said):
    with pytest.raises(InputError, match=f"own.toml: .*{said}"):
        pack(**keys)


def test_a_key_that_two_mechanisms_share_has_one_type_and_default():
    """The table packs has one column for it."""
    seen = {}
    for mechanism in (one for known in MECHANISMS.values() for one in known.values()):
        for key, field in mechanism.model_fields.items():
            declared = (field.annotation, field.metadata, field.default)
            assert seen.setdefault(key, declared) == declared, key


def test_published_parameters_are_flat_keep_their_order_and_read_back():
    published = json.loads(pack(**WIRES, currency="BRL").as_json())
    keys = list(published)
    assert keys[keys.index("formula") :][:9] == [
        "formula", "currency", "energy_period", "long_base_hours", "multiplier", "month_hours", "cap", "least_amount",
        "payments",
    ]  # fmt: skip
    assert Pack.model_validate(published).penalty.cap == 18
