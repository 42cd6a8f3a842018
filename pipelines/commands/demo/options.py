"""What the demo's planner could build: candidates for devices, and works."""

from pipelines.commands.demo.network import SWITCHING_HOURS, Network, Row

_REMOTE_HOURS = 0.05
_DEVICES: dict[str, Row] = {
    "manual": {"role": "switch", "switching_hours": SWITCHING_HOURS, "investment": 2500},
    "remote": {"role": "switch", "switching_hours": _REMOTE_HOURS, "investment": 7000, "annual_cost": 100},
    "recloser": {"role": "recloser", "switching_hours": SWITCHING_HOURS, "investment": 6000, "annual_cost": 100},
}


def generate_candidates(network: Network) -> list[Row]:
    """Each kind of device at the head of each section of trunk, and one new tie."""
    trunks = [
        row for row in network.components if row["component_id"].startswith("T-") and not row["from_node"].endswith("0")
    ]
    rows = [
        {
            "candidate_id": f"{kind} {trunk['to_node']}",
            "component_id": trunk["component_id"],
            "node": trunk["from_node"],
            "life_years": 20,
        }
        | device
        for trunk in trunks
        for kind, device in _DEVICES.items()
    ]
    tie = {"from_node": "MIL5", "to_node": "HAR5", "role": "tie", "switching_hours": _REMOTE_HOURS}
    return [*rows, {"candidate_id": "tie MIL5-HAR5", "investment": 9000, "life_years": 20} | tie]


def generate_works() -> tuple[list[Row], list[Row]]:
    def scaled(feeder: str, kind: str, parameter: str, factor: float) -> Row:
        return {
            "action": "scale",
            "feeder_id": feeder,
            "component_class": kind,
            "parameter": parameter,
            "value": factor,
        }

    def automated(*names: str) -> list[Row]:
        return [
            {"action": "set", "component_id": name, "parameter": "switching_hours", "value": _REMOTE_HOURS}
            for name in names
        ]

    buried = [
        {"action": "replace", "component_id": f"T-LAK{n}", "component_class": "underground_trunk"} for n in (1, 2, 3)
    ]
    trimmed = [scaled("Lakes", kind, "failure_rate", 0.7) for kind in ("overhead_trunk", "overhead_lateral")]
    listed: list[tuple[Row, list[Row]]] = [
        (
            {
                "work_id": "trim-lakes",
                "title": "Trim trees on Lakes",
                "investment": 9000,
                "life_years": 5,
                "annual_upkeep": 400,
            },
            trimmed,
        ),
        (
            {
                "work_id": "cover-lakes",
                "title": "Covered conductor on the Lakes trunk",
                "investment": 22000,
                "life_years": 30,
            },
            [scaled("Lakes", "overhead_trunk", "failure_rate", 0.3)],
        ),
        (
            {
                "work_id": "bury-lakes",
                "title": "Bury the first third of Lakes",
                "investment": 60000,
                "life_years": 40,
                "excludes": "cover-lakes",
            },
            buried,
        ),
        (
            {
                "work_id": "automate-mill",
                "title": "Remote switches on Mill Road",
                "investment": 12000,
                "life_years": 15,
            },
            automated("SW-MIL4", "SW-MIL7"),
        ),
        (
            {
                "work_id": "automate-tie",
                "title": "A remote tie to Orchards",
                "investment": 5000,
                "life_years": 15,
                "requires": "automate-mill",
            },
            automated("TIE-Mill Road"),
        ),
    ]
    return [work for work, _ in listed], [
        {"work_id": work["work_id"]} | change for work, changes in listed for change in changes
    ]
