"""A network to predict, to change, and to predict again."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from pipelines.network.findings import NetworkFinding, NetworkFindings, as_findings
from pipelines.network.snapping import snap
from pipelines.network.topology import Network, build_network
from pipelines.predict.calibration import Calibration, fit
from pipelines.predict.doubts import doubts
from pipelines.predict.parameters import class_rates, resolve, split_by_class
from pipelines.predict.results import Prediction
from schemas.datasets.network import COMPONENTS
from schemas.errors import InputError, suggestion
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.settings import Settings
from schemas.tables import TABLES
from warehouse.release.releases import Release

Names = str | Iterable[str]
_RATES = ("failure_rate", "normal_failure_rate", "adverse_failure_rate", "active_failure_rate")
_LARGEST = 1e15
_DEFAULTS = {"role": "conductor", "normally_open": False, "fuse_saving": False}


def _check(name: str, value: object) -> None:
    if name not in COMPONENTS.column_names[1:]:
        raise InputError(f"{name} is not a column of components. {suggestion(name, COMPONENTS.column_names[1:])}")
    column = COMPONENTS.column(name)
    if value is None and name not in _DEFAULTS:
        return
    if column.kind in ("number", "count"):
        if not isinstance(value, int | float) or not 0 <= value <= (column.at_most or _LARGEST):
            raise InputError(f"{name} is {value!r}. It must be a number from 0{' to 1' if column.at_most else ' up'}.")
    elif (column.values and value not in column.values) or (column.kind == "flag" and not isinstance(value, bool)):
        raise InputError(f"{name} is {value!r}. It must be one of {', '.join(column.values or ('True', 'False'))}.")


def _check_factor(name: str, factor: object) -> None:
    if name not in (known := [column.name for column in COMPONENTS.columns if column.kind in ("number", "count")]):
        raise InputError(f"{name} is not a number of components, so it cannot be scaled. {suggestion(name, known)}")
    if not isinstance(factor, int | float) or not 0 <= factor <= _LARGEST:
        raise InputError(f"The factor for {name} is {factor!r}. It must be a number from 0 up.")


@dataclass(frozen=True)
class Model:
    """It never changes: each method that makes a change gives a new model."""

    components: pl.DataFrame
    supply_points: pl.DataFrame
    feeders: pl.DataFrame
    component_rates: pl.DataFrame
    class_defaults: pl.DataFrame
    damage_curves: pl.DataFrame
    load_curves: pl.DataFrame
    settings: Settings
    # What was doubtful when shapes were joined into a network.
    snapping_doubts: tuple[NetworkFinding, ...] = ()
    # True where a weather file gave each class its rates in normal and in adverse weather.
    has_class_weather: bool = False
    calibration: Calibration | None = None
    # Why the predictions of the release that it was loaded from are provisional.
    caveat: str | None = None

    @classmethod
    def from_tables(cls, table: Callable[[str], pl.DataFrame], settings: Settings, day: date) -> "Model":
        """The network that is in service on a day."""
        on = pl.lit(day).is_between(pl.col("in_service_from").fill_null(day), pl.col("in_service_to").fill_null(day))
        tables: dict[str, Any] = {field.name: table(field.name) for field in fields(cls) if field.name in TABLES}
        model = cls(**tables | {"components": tables["components"].filter(on)}, settings=settings)
        joined = snap(model.components, model.supply_points, model.feeders)
        return replace(
            model,
            components=joined.components,
            supply_points=joined.points,
            feeders=joined.feeders,
            snapping_doubts=joined.doubts,
        )

    def with_history(self, table: Callable[[str], pl.DataFrame]) -> "Model":
        """With the observed weather, and calibrated if the settings ask for that."""
        model, weather = self, self.settings.weather
        hours = dict(table("weather_spells").filter(source="weather_days").select("weather", "mean_hours").rows())
        if weather and len(hours) == 2:
            weather = weather.model_copy(update={f"{name}_hours": length for name, length in hours.items()})
            model = replace(
                self, settings=self.settings.model_copy(update={"weather": weather}), has_class_weather=True
            )
        return model.calibrated(table("forced_years")) if self.settings.prediction.calibrate else model

    def calibrated(self, forced_years: pl.DataFrame) -> "Model":
        years = forced_years.filter(basis=self.settings.prediction.basis)
        return replace(self, calibration=fit(lambda trial: replace(self, calibration=trial).predict(), years))

    @classmethod
    def load(cls, release: Release | Path | str, basis: str | None = None) -> "Model":
        """From a release's folder, or the latest release of a site's folder. `basis` replaces the site's setting."""
        if not isinstance(release, Release):
            latest = Path(release) / "published" / "latest"
            release = Release.at(latest if latest.exists() else Path(release))
        settings = release.settings
        if basis not in (None, "all", "excluding_major_events"):
            raise InputError(f"basis is {basis!r}. It must be all or excluding_major_events.")
        if basis == "excluding_major_events":
            release.require("forced_years")
        if basis:
            settings = settings.model_copy(
                update={"prediction": settings.prediction.model_copy(update={"basis": basis})}
            )
        model = cls.from_tables(release.table, settings, release.day).with_history(release.table)
        caveats = release.table("predicted_indices").filter(scope="system")["caveat"]
        return replace(model, caveat=caveats[0] if len(caveats) else None)

    @property
    def remarks(self) -> list[Message]:
        """What a study must say of the model that it rests on."""
        if self.caveat is None:
            return []
        caveats = [Message("phrase", text=caveat) for caveat in self.caveat.split("; ")]
        return [Message("provisional_results", caveats=caveats)]

    @cached_property
    def _uncalibrated(self) -> pl.DataFrame:
        placed, weather = self.components.drop_nulls(["from_node", "to_node"]), self.settings.weather
        rates = class_rates(self.component_rates, self.settings.prediction.basis)
        resolved = resolve(placed, rates, self.class_defaults, self.load_curves, weather.spells if weather else None)
        return split_by_class(resolved, rates) if self.has_class_weather else resolved

    @cached_property
    def parameters(self) -> pl.DataFrame:
        """The components of the network, with the rate and repair time that each is predicted with."""
        return self.calibration.applied(self._uncalibrated) if self.calibration else self._uncalibrated

    @cached_property
    def network(self) -> Network:
        return build_network(self.parameters, self.supply_points, self.feeders)

    def predict(self) -> Prediction:
        return Prediction(self.network, self.damage_curves, self.settings)

    def doubts(self, prediction: Prediction | None = None) -> NetworkFindings:
        return [*self.snapping_doubts, *doubts(prediction or self.predict(), self.components, self.feeders)]

    def findings(self, prediction: Prediction | None = None) -> list[Finding]:
        return as_findings(self.doubts(prediction))

    def _chosen(self, names: Names) -> pl.Expr:
        wanted = [names] if isinstance(names, str) else list(names)
        known = self.components["component_id"]
        if unknown := set(wanted) - set(known.filter(known.is_in(wanted))):
            raise InputError(f"Component {min(unknown)} is not in service in the network. Check the id.")
        return pl.col("component_id").is_in(wanted)

    def _with(self, components: pl.DataFrame) -> "Model":
        is_idle = pl.col("normally_open") & pl.col("switching_hours").is_null() & pl.col("from_node").is_not_null()
        # One that the network came with is a doubt. To make one is a mistake.
        idle = components.filter(is_idle).join(self.components.filter(is_idle), on="component_id", how="anti")
        if idle.height:
            raise InputError(f"Component {idle['component_id'][0]} is a tie with no switching_hours. Give them.")
        return replace(self, components=components)

    def change(self, component_ids: Names, **values: object) -> "Model":
        """Sets columns of `components`. A new failure_rate takes the place of rates by weather."""
        chosen = self._chosen(component_ids)
        for name, value in values.items():
            _check(name, value)
        if "failure_rate" in values:
            values = {"normal_failure_rate": None, "adverse_failure_rate": None} | values
        types = self.components.schema
        changed = {n: pl.when(chosen).then(pl.lit(value, types[n])).otherwise(n) for n, value in values.items()}
        return self._with(self.components.with_columns(**changed))

    def scale(self, component_ids: Names, **factors: float) -> "Model":
        """Multiplies numbers, also those that come from a class."""
        chosen, changed = self._chosen(component_ids), {}
        for name, factor in factors.items():
            _check_factor(name, factor)
            for column in _RATES if name == "failure_rate" else (name,):
                current = pl.col(f"{column}_used" if column in ("failure_rate", "repair_hours") else column)
                scaled = (
                    (current * factor).clip(0, COMPONENTS.column(column).at_most).cast(self.components.schema[column])
                )
                changed[column] = pl.when(chosen).then(scaled).otherwise(column)
        # Where rates by weather hold, failure_rate stays as it was given.
        used = self._uncalibrated.select(
            "component_id",
            failure_rate_used=pl.when("by_weather").then("normal_rate").otherwise("failure_rate"),
            repair_hours_used="repair_hours",
        )
        rows = self.components.join(used, on="component_id", how="left", maintain_order="left").with_columns(**changed)
        return self._with(rows.select(self.components.columns))

    def add(self, component_id: str, from_node: str, to_node: str, **values: object) -> "Model":
        if component_id in self.components["component_id"]:
            raise InputError(f"Component {component_id} exists already. Choose another id.")
        for name, value in values.items():
            _check(name, value)
        row = _DEFAULTS | values | {"component_id": component_id, "from_node": from_node, "to_node": to_node}
        return self._with(pl.concat([self.components, pl.DataFrame([row], self.components.schema)]))

    def remove(self, component_ids: Names) -> "Model":
        return self._with(self.components.filter(~self._chosen(component_ids)))

    def move(self, load_point_id: str, node: str, feeder_id: str | None = None) -> "Model":
        """Connects a load point to another node, and to another feeder if one is given."""
        if load_point_id not in self.supply_points["load_point_id"]:
            raise InputError(f"Load point {load_point_id} is unknown. Check the id.")
        values: dict[str, str | None] = {"node": node}
        if feeder_id is not None:
            substations = self.feeders.filter(feeder_id=feeder_id)["substation"].to_list()
            values |= {"feeder_id": feeder_id, "substation": substations[0] if substations else None}
        chosen = pl.col("load_point_id") == load_point_id
        changed = {
            name: pl.when(chosen).then(pl.lit(value, pl.String)).otherwise(name) for name, value in values.items()
        }
        return replace(self, supply_points=self.supply_points.with_columns(**changed))


def predictable(release: Release, basis: str | None = None) -> Model:
    """For the studies, which have nothing to work on without a prediction."""
    if not release.manifest["tables"]["predicted_load_points"]["rows"]:
        raise InputError(
            f"Release {release.id} has no predicted load point. Deliver components with nodes, load_points and "
            "feeders with a source_node, and see the table findings."
        )
    return Model.load(release, basis)


def compare(before: Prediction, after: Prediction) -> pl.DataFrame:
    """Each index of each scope: `before`, `after` and `change`. customers_served falls if load is cut off."""
    key = ["scope", "scope_id"]
    sides = [
        side.indices.unpivot(index=key, variable_name="figure", value_name=name)
        for side, name in ((before, "before"), (after, "after"))
    ]
    both = sides[0].join(sides[1], on=[*key, "figure"], how="full", coalesce=True, maintain_order="left_right")
    return both.with_columns(change=pl.col("after") - pl.col("before"))
