"""The settings of the network model, and of the studies on it."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.fields import Listed, Lower, Number, Positive, Section, Share, Whole


class Weather(Section):
    normal_hours: Positive = Field(examples=["191"])
    """The mean length of a spell of normal weather. Needed for rates by weather."""
    adverse_hours: Positive = Field(examples=["1.25"])
    """The mean length of a spell of adverse weather."""


class Prediction(Section):
    cut_set_order: Annotated[Whole, Field(ge=2, le=4)] = 3
    """The most components in a cut set of a loop."""
    outlast_hours: list[Positive] = Field(default=[1, 4, 8, 24])
    """The lengths for which predicted_durations is published."""


class Planning(Section):
    discount_rate: Share = 0.1
    """A year. It spreads a device's investment over its life, and discounts a work's savings."""
    switch_annual_cost: Number | None = Field(default=None, examples=["1200"])
    """With no switch_candidates: the cost of a switch at either end of any conductor."""
    switch_hours: Number = 1
    """The time to operate such a switch."""
    remote_switch_annual_cost: Number | None = Field(default=None, examples=["3500"])
    """If set, a remote switch is an alternative at each of those places."""
    remote_switch_hours: Number = 0.05
    """The time to operate a remote one."""
    voltage_tolerance: Share = 0.05
    """How far from nominal a back-feed may take the voltage."""
    power_factor: Annotated[Share, Field(gt=0)] | None = Field(default=None, examples=["0.95"])
    """Of the loads in that check. Default: the utility's, else 0.95."""
    growth_rate: Annotated[Number, Field(le=0.5)] = 0
    """How much a work's savings grow each year, with the load."""
    sale_price: Number | None = Field(default=None, examples=["0.11"])
    """What a kWh not supplied loses in sales. Default: the mean price of the last twelve months of bills."""
    benefits: Listed[Annotated[Literal["interruption_cost", "lost_sales", "penalties"], Lower]] = Field(
        default=["interruption_cost", "lost_sales", "penalties"]
    )
    """The savings that count for a work."""
    regulation: str | None = Field(default=None, examples=['"peru-ntcse"'])
    """The pack whose penalties count. Default: the one that is expected to cost most."""
