"""Brazil's BDGD, the geodatabase that each distributor files with ANEEL: its MV network, customers and bills."""

import zipfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from pipelines.network.importing.imported import Imported, Options
from pipelines.reading.formats import layers
from schemas.errors import InputError

_MONTHS = [f"ENE_{month:02}" for month in range(1, 13)]
_BRANCH = ["COD_ID", "PAC_1", "PAC_2", "CTMT"]
_CUSTOMER = ["COD_ID", "CTMT", "SIT_ATIV", *_MONTHS]
_OF_CUSTOMERS = ["CONJ", "MUN", "ARE_LOC", "GRU_TAR", "CLAS_SUB", "DAT_CON", "DEM_CONT", "FAS_CON"]
# For each layer, the columns that it must have, and those that are read if it has them.
_LAYERS = {
    "BASE": (["DIST", "DAT_FNL"], []),
    "CTMT": (["COD_ID", "PAC_INI"], ["SUB", "TEN_NOM", "TEN_OPE"]),
    "SSDMT": ([*_BRANCH, "COMP"], ["FAS_CON", "TIP_INST", "TIP_CND", "CONJ"]),
    "UNSEMT": ([*_BRANCH, "TIP_UNID", "P_N_OPE"], ["TLCD", "FAS_CON", "SIT_ATIV"]),
    "UNREMT": (_BRANCH, ["FAS_CON", "SIT_ATIV"]),
    "UNTRMT": (["COD_ID", "PAC_1", "CTMT"], ["FAS_CON_P", "POT_NOM", "SIT_ATIV", "CONJ", "MUN", "ARE_LOC"]),
    "UCBT_tab": ([*_CUSTOMER, "UNI_TR_MT"], _OF_CUSTOMERS),
    "UCMT_tab": ([*_CUSTOMER, "PAC"], _OF_CUSTOMERS),
    "SEGCON": (["COD_ID"], ["R1", "X1", "CNOM"]),
}
_OPTIONAL = ("UNREMT", "UCMT_tab", "SEGCON")
# ANEEL's table of unit types. Type 26 is a fuse holder with a solid blade.
_UNIT_TYPES = {
    "fuse": (22, 23, 24, 25, 27, 46),
    "breaker": (29, 30, 53),
    "recloser": (32,),
    "sectionalizer": (35, 36),
    "switch": (15, 16, 17, 18, 19, 20, 21, 26, 28, 31, 33, 34, 47, 48, 49, 50),
}
_ROLES = {str(code): role for role, codes in _UNIT_TYPES.items() for code in codes}
# The usual medium voltages of ANEEL's table TTEN.
_KV = {"37": 6.6, "41": 11.4, "42": 11.9, "43": 12.0, "46": 13.2, "49": 13.8, "55": 15.0, "61": 22.0, "62": 23.0}
_KV |= {"63": 23.1, "65": 24.0, "67": 25.0, "71": 33.0, "72": 34.5}
_SECTORS = {"RE": "residential", "CO": "commercial", "IN": "industrial", "RU": "rural", "PP": "public_authority"}
_SECTORS |= {"IP": "public_lighting", "SP": "public_service"}
_NUMBERS = {"COMP", "TEN_OPE", "POT_NOM", "DEM_CONT", "R1", "X1", "CNOM", *_MONTHS}
_ACTIVE = pl.col("SIT_ATIV").eq_missing("AT")
_PLACE = {
    "district_id": pl.col("CONJ"),
    "municipality": pl.col("MUN"),
    "area": pl.col("ARE_LOC").replace_strict({"UB": "urban", "NU": "rural"}, default=None),
}


def _phase(column: str) -> pl.Expr:
    letters = (pl.when(pl.col(column).str.contains(letter)).then(pl.lit(letter)) for letter in "ABC")
    return pl.concat_str(*letters, ignore_nulls=True).replace("", None)


def _address(path: Path) -> str:
    if path.is_dir() or path.suffix.lower() != ".zip":
        return str(path.resolve())
    try:
        with zipfile.ZipFile(path) as archive:
            folders = {str(Path(name).parent) for name in archive.namelist() if name.endswith(".gdbtable")}
    except zipfile.BadZipFile:
        raise InputError(f"{path} is damaged or cut short. Download it again.") from None
    folders = {folder for folder in folders if "__MACOSX" not in folder}
    if len(folders) != 1:
        raise InputError(f"{path} holds {len(folders)} file geodatabases. Give the zip file of one BDGD.")
    return f"/vsizip/{{{path.resolve()}}}/{folders.pop()}".removesuffix("/.")


@dataclass(frozen=True)
class _Base:
    path: Path
    address: str
    # Their spelling of each layer's name, by ours in upper case.
    names: dict[str, str]
    imported: Imported

    def layer(self, name: str) -> pl.DataFrame:
        """With a column `geometry`. Codes are text, whatever the file stores them as."""
        needed, optional = _LAYERS[name]
        types = {column: pl.Float64 if column in _NUMBERS else pl.String for column in (*needed, *optional, "geometry")}
        if (theirs := self.names.get(name.upper()) or self.names.get(name.upper().removesuffix("_TAB"))) is None:
            if name not in _OPTIONAL:
                has = ", ".join(self.names.values())
                raise InputError(
                    f"{self.path} has no layer {name}. It has: {has}. Give a whole BDGD, as filed since 2021."
                )
            self.imported.left_out.append(f"Layer {name}, which the file does not have.")
            return pl.DataFrame(schema=types)
        layer = layers.read_layer(self.address, theirs, [*needed, *optional])
        if lacking := [column for column in needed if column not in layer.fields.columns]:
            raise InputError(
                f"{self.path}: layer {theirs} has no column {', '.join(lacking)}. Give the BDGD as it was filed."
            )
        if layer.shapes is not None and not layer.crs:
            self.imported.assumed.append(f"Layer {theirs} has no coordinate system, so it is not in network.geojson.")
        rows = layer.fields.with_columns(layer.geometry())
        if "SIT_ATIV" not in rows.columns:
            rows = rows.with_columns(SIT_ATIV=pl.lit("AT"))
        return rows.select(_typed(rows, column, dtype) for column, dtype in types.items())

    def active(self, name: str) -> pl.DataFrame:
        rows = self.layer(name)
        self.imported.leave_out(rows.filter(~_ACTIVE)["COD_ID"], f"{{row|rows}} of {name} whose SIT_ATIV is not AT")
        return rows.filter(_ACTIVE)


def _typed(rows: pl.DataFrame, name: str, dtype: type[pl.DataType]) -> pl.Expr:
    if name not in rows.columns:
        return pl.lit(None, dtype).alias(name)
    if dtype is pl.Float64:
        return pl.col(name).cast(pl.Float64)
    code = pl.col(name).cast(pl.Int64) if rows[name].dtype.is_float() else pl.col(name)
    return code.cast(pl.String).str.strip_chars().replace("", None)


def _components(base: _Base, transformers: pl.DataFrame, options: Options) -> pl.DataFrame:
    placed = {"feeder_id": "CTMT", "from_node": "PAC_1", "to_node": "PAC_2", "geometry": "geometry"}
    shared: dict[str, str | pl.Expr] = {**placed, "phase": _phase("FAS_CON").replace("ABC", None)}
    km, switches = pl.col("COMP") / 1000, base.active("UNSEMT")
    lines = base.layer("SSDMT").join(
        base.layer("SEGCON").unique("COD_ID", keep="none").drop("geometry"),
        left_on="TIP_CND",
        right_on="COD_ID",
        how="left",
    )
    parts = {
        "UNSEMT": switches.select(
            "COD_ID",
            **shared,
            role=pl.col("TIP_UNID").replace_strict(_ROLES, default="switch"),
            normally_open=pl.col("P_N_OPE").eq_missing("A"),
            switching_hours=pl.when(pl.col("TLCD") == "1")
            .then(float(options.remote_hours))
            .otherwise(float(options.switching_hours)),
        ),
        "SSDMT": lines.select(
            "COD_ID",
            **shared,
            component_class=pl.col("TIP_INST").fill_null("line"),
            length_km=km,
            resistance_ohm=pl.col("R1") * km,
            reactance_ohm=pl.col("X1") * km,
            rating_amps=pl.col("CNOM").replace(0, None),
        ),
        "UNREMT": base.active("UNREMT").select("COD_ID", **shared, component_class=pl.lit("regulator")),
        "UNTRMT": transformers.select("COD_ID", feeder_id="CTMT", component_class=pl.lit("transformer")),
    }
    rows = pl.concat((part.with_columns(layer=pl.lit(name)) for name, part in parts.items()), how="diagonal")
    repeats = pl.col("layer") != pl.col("layer").first().over("COD_ID")
    rows = rows.with_columns(
        component_id=pl.when(repeats).then(pl.format("{}.{}", "layer", "COD_ID")).otherwise("COD_ID")
    )
    imported = base.imported
    imported.assume(
        rows.filter(repeats)["component_id"],
        "{id|ids} that another layer has too {begins with its|begin with their} layer's name",
    )
    imported.assume(
        switches.filter(~pl.col("P_N_OPE").is_in(["A", "F"]).fill_null(False))["COD_ID"],
        "{switch|switches} with no P_N_OPE of A or F {is|are} closed",
    )
    unknown = switches.filter(~pl.col("TIP_UNID").is_in(list(_ROLES)).fill_null(False))["TIP_UNID"].fill_null("blank")
    imported.assume(
        (f"{code} ({count:,} of UNSEMT)" for code, count in unknown.value_counts().sort("TIP_UNID").rows()),
        "unknown {value|values} of TIP_UNID {stands|stand} for a switch that clears no fault",
    )
    imported.assumed += [
        f"A switch takes {options.switching_hours:g} h to operate (--switching-hours), or "
        f"{options.remote_hours:g} h with remote control (--remote-hours).",
        "A transformer is a load point, and an asset for the history. Its faults and LV faults are not predicted.",
        "A BDGD states no failure rates, so each line and regulator takes that of its class.",
    ]
    return rows.drop("COD_ID", "layer").with_columns(
        pl.col("role").fill_null("conductor"), pl.col("normally_open").fill_null(False)
    )


def _customer_records(base: _Base) -> pl.DataFrame:
    """Each active customer's last record, with the energy of them all: a change in the year starts a new record."""
    low, medium = base.layer("UCBT_tab"), base.layer("UCMT_tab")
    rows = pl.concat(
        [low.with_columns(voltage=pl.lit("LV")), medium.with_columns(voltage=pl.lit("MV"))], how="diagonal"
    )
    # A row with no id is nobody's earlier record.
    customer = ["COD_ID", pl.when(pl.col("COD_ID").is_null()).then(pl.int_range(pl.len())).alias("row")]
    last_month = pl.max_horizontal(pl.when(pl.col(name) != 0).then(month) for month, name in enumerate(_MONTHS))
    rows = rows.with_row_index("place").sort(_ACTIVE, last_month, "place").with_columns(customer)
    # Records with the same energy in every month are copies.
    rows = rows.unique(["COD_ID", "row", *_MONTHS], keep="last", maintain_order=True)
    months = pl.col(_MONTHS)
    records = rows.group_by("COD_ID", "row").agg(
        pl.exclude(*_MONTHS).last(),
        pl.when(months.count() > 0).then(months.sum()),
        connected_from=pl.col("DAT_CON").str.to_date("%d/%m/%Y", strict=False).min(),
        records=pl.len(),
    )
    gone, active = (records.filter(which).sort("place") for which in (~_ACTIVE, _ACTIVE))
    kwh = gone.select(pl.sum_horizontal(_MONTHS).sum()).item()
    base.imported.leave_out(
        gone["COD_ID"].str.head(12), f"{{customer|customers}} with no row whose SIT_ATIV is AT, and {kwh:,.0f} kWh"
    )
    base.imported.assume(
        active.filter(pl.col("records") > 1)["COD_ID"].str.head(12),
        "{customer|customers} with several rows {has|have} the energy of them all, and the rest from the active one",
    )
    return active


def _customers(records: pl.DataFrame) -> pl.DataFrame:
    return records.select(
        *_MONTHS,
        customer_id="COD_ID",
        load_point_id=pl.when(voltage="MV").then("COD_ID").otherwise("UNI_TR_MT"),
        feeder_id="CTMT",
        voltage="voltage",
        tariff="GRU_TAR",
        sector=pl.col("CLAS_SUB").str.head(2).replace_strict(_SECTORS, default=pl.col("CLAS_SUB")),
        contracted_kw=pl.col("DEM_CONT").replace(0, None),
        connected_from="connected_from",
        **_PLACE,
    )


def _bills(customers: pl.DataFrame, year: int) -> pl.DataFrame:
    months = [
        customers.select("customer_id", period_start=date(year, month, 1), kwh=column)
        for month, column in enumerate(_MONTHS, 1)
    ]
    return pl.concat(months).drop_nulls("kwh").with_columns(period_end=pl.col("period_start").dt.month_end())


def _read(base: _Base, options: Options) -> Imported:
    imported, filed = base.imported, base.layer("BASE")
    years = filed["DAT_FNL"].str.extract(r"(\d{4})").drop_nulls()
    if years.is_empty():
        raise InputError(
            f"{base.path}: layer BASE has no date in DAT_FNL, which gives the year of the bills. Fill it in."
        )
    imported.name = f"bdgd-{filed['DIST'][0]}"
    feeders, transformers, records = base.layer("CTMT"), base.active("UNTRMT"), _customer_records(base)
    imported.leave_out(
        feeders.filter(~pl.col("TEN_NOM").is_in(list(_KV)))["COD_ID"],
        "feeder {voltage|voltages} with an unusual TEN_NOM",
    )
    customers = _customers(records)
    point: dict[str, str | pl.Expr] = {"load_point_id": "COD_ID", "feeder_id": "CTMT", "geometry": "geometry", **_PLACE}
    points = [
        transformers.select(**point, node="PAC_1", phase=_phase("FAS_CON_P"), kva="POT_NOM"),
        records.filter(voltage="MV").select(**point, node="PAC", phase=_phase("FAS_CON")),
    ]
    imported.tables = {
        "feeders": feeders.select(
            feeder_id="COD_ID",
            source_node="PAC_INI",
            substation="SUB",
            voltage_kv=pl.col("TEN_NOM").replace_strict(_KV, default=None, return_dtype=pl.Float64),
            source_voltage_pu=pl.col("TEN_OPE").replace(0, None),
        ),
        "components": _components(base, transformers, options),
        "load_points": pl.concat(points, how="diagonal"),
        "customers": customers.drop(_MONTHS),
        "billing": _bills(customers, int(years[0])),
    }
    imported.assumed.append(
        f"ENE_01 to ENE_12 are the calendar months of {years[0]}, and a customer is connected from DAT_CON."
    )
    taken = {name.upper().removesuffix("_TAB") for name in (*_LAYERS, "CONJ")}
    others = (name for key, name in base.names.items() if key.removesuffix("_TAB") not in taken)
    imported.leave_out(others, "other {layer|layers}, such as those of the HV and LV networks and of HV customers")
    return imported


def read(path: Path, options: Options) -> Imported:
    address = _address(path)
    try:
        names = {name.upper(): name for name in layers.layer_names(address)}
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    try:
        return _read(_Base(path, address, names, Imported("bdgd", name_is_unique=True)), options)
    except pl.exceptions.InvalidOperationError as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}. Give the BDGD as it was filed.") from None
