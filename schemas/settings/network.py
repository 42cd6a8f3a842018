"""The settings of the network model, and of the studies on it."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from schemas.fields import Listed, Lower, Number, Positive, Section, Share, Whole


class Weather(Section):
    normal_hours: Positive = Field(examples=["191"])
    """The mean length of a spell of normal weather. Needed for rates by weather."""
    adverse_hours: Positive = Field(examples=["1.25"])
    """The mean length of a spell of adverse weather."""
    repair_in_storms: bool = True
    """If false, two overlapping faults in a loop wait for the adverse weather to end."""


class Prediction(Section):
    cut_set_order: Annotated[Whole, Field(ge=2, le=4)] = 3
    """The most components in a cut set of a loop."""
    outlast_hours: list[Positive] = Field(default=[1, 4, 8, 24])
    """The lengths for which predicted_durations is published."""
    basis: Annotated[Literal["all", "excluding_major_events"], Lower] = "all"
    """With "excluding_major_events", the observed rates and repair times are those without major event days."""
    calibrate: StrictBool = False
    """If true, each feeder's failure rates and repair times are scaled toward its own history."""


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
    recloser_annual_cost: Number | None = Field(default=None, examples=["4000"])
    """If set, a recloser can go at the upstream end of any conductor. It is operated in switch_hours."""
    fuse_annual_cost: Number | None = Field(default=None, examples=["150"])
    """If set, a fuse can go at the start of any lateral: a branch with fewer customers than the one beside it."""
    fuse_hours: Number = 1
    """The time to replace such a fuse, when a temporary fault blows it."""
    remote_control_annual_cost: Number | None = Field(default=None, examples=["2000"])
    """If set, any existing switch or tie can get remote control, and is then operated in remote_switch_hours."""
    voltage_tolerance: Share = 0.05
    """How far from nominal a back-feed may take the voltage."""
    power_factor: Annotated[Share, Field(gt=0)] | None = Field(default=None, examples=["0.95"])
    """Of the loads in that check. Default: the utility's, else 0.95."""
    growth_rate: Annotated[Number, Field(le=0.5)] = 0
    """How much a work's savings grow each year, with the load."""
    sale_price: Number | None = Field(default=None, examples=["0.11"])
    """What a kWh not supplied loses in sales. Default: the mean price of the last twelve months of bills."""
    cost_per_failure: Number = 0
    """What the crew's visit to a permanent fault costs. A work that avoids faults saves it."""
    benefits: Listed[Annotated[Literal["interruption_cost", "lost_sales", "penalties"], Lower]] = Field(
        default=["interruption_cost", "lost_sales", "penalties"]
    )
    """The savings that count for a work."""
    regulation: str | None = Field(default=None, examples=['"peru-ntcse"'])
    """The pack whose penalties count. Default: the one that is expected to cost most."""
