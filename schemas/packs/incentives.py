"""The utility's yearly rewards and penalties. The SQL model of the same name works out the parts of each one."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from schemas.fields import Number, Positive, Share
from schemas.packs.entries import Target
from schemas.packs.rules import Mechanism, Rules


class Incentive(Mechanism):
    # The keys that the regulator sets for each utility. A site gives all of them, or none.
    terms: ClassVar[tuple[str, ...]] = ()
    by_district: ClassVar[bool] = False

    @property
    def is_set(self) -> bool:
        return any(getattr(self, key) not in (None, []) for key in self.terms)

    @property
    def site_keys(self) -> dict[str, bool]:
        return dict.fromkeys(self.terms, False)

    def check_terms(self, rules: Rules) -> None:
        """Once the site's own settings are in."""
        if self.is_set and (lacking := [key for key in self.terms if getattr(self, key) in (None, [])]):
            raise ValueError(
                f"{' and '.join(lacking)}: the incentive needs all of {', '.join(self.terms)}. Add what is missing."
            )


class RevenueIncentive(Incentive):
    incentive_cap: Share | None = None
    """The total of the incentive is held within this share of revenue, either way."""
    revenue: Annotated[float, Field(gt=0, le=1e15, strict=True)] | None = Field(default=None, examples=["400000000"])
    """The year's revenue."""

    def in_words(self, rules: Rules) -> Iterator[str]:
        yield from super().in_words(rules)
        if self.incentive_cap:
            yield f"The incentive is held within {self.incentive_cap:.0%} of revenue, either way."


class MinutesSaved(RevenueIncentive):
    name = "minutes_saved"
    summary = "Each minute of normalised or planned SAIDI below its target earns a rate, and each above costs it."
    terms = ("incentive_rate", "saidi_target", "planned_target", "revenue")

    incentive_rate: Positive | None = Field(default=None, examples=["84519"])
    """Money for each minute of SAIDI."""
    saidi_target: Number | None = Field(default=None, examples=["89.28"])
    """The target of the normalised SAIDI, in minutes."""
    planned_target: Number | None = Field(default=None, examples=["39.03"])
    """The target of the planned SAIDI, in minutes."""
    planned_rate_share: Share = 0.5
    """A planned minute is worth this share of incentive_rate."""
    planned_cap_targets: Positive = 3
    """Planned SAIDI counts up to this many times its target."""

    def check(self, rules: Rules) -> None:
        if not (rules.normalising_hours and rules.planned_apart):
            raise ValueError("incentive: minutes_saved needs normalising_hours and planned_apart. Add them.")

    def check_terms(self, rules: Rules) -> None:
        super().check_terms(rules)
        if self.is_set and rules.saidi_limit is None:
            raise ValueError("saidi_limit: the incentive counts SAIDI only up to this limit. Add it.")


class DistrictTargets(RevenueIncentive):
    name = "district_targets"
    summary = "Each district's SAIDI and SAIFI below its target earn a share of revenue, and those above cost it."
    terms = ("revenue", "targets")
    by_district = True

    targets: list[Target] = Field(
        default=[],
        examples=['[{ district_id = "urban", saidi = 70, saifi = 0.8, saidi_rate = 0.01, saifi_rate = 0.6 }]'],
    )
    """Each district's targets and rates."""

    @property
    def site_keys(self) -> dict[str, bool]:
        return dict.fromkeys(self.terms, True)

    def check(self, rules: Rules) -> None:
        for district, count in Counter(target.district_id for target in self.targets).items():
            if count > 1:
                raise ValueError(f"targets: {district} has two entries. Keep one of them.")


INCENTIVES: dict[str, type[Incentive]] = {
    incentive.name: incentive for incentive in (Incentive, MinutesSaved, DistrictTargets)
}
