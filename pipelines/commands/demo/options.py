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


def _work(work_id: str, title: str, investment: int, life_years: int, **more: object) -> Row:
    return {"work_id": work_id, "title": title, "investment": investment, "life_years": life_years, **more}


def _fewer_faults(kind: str, factor: float) -> Row:
    return {
        "action": "scale",
        "feeder_id": "Lakes",
        "component_class": kind,
        "parameter": "failure_rate",
        "value": factor,
    }


def _automated(name: str) -> Row:
    return {"action": "set", "component_id": name, "parameter": "switching_hours", "value": _REMOTE_HOURS}


def generate_works() -> tuple[list[Row], list[Row]]:
    works = [
        _work("trim-lakes", "Trim trees on Lakes", 9000, 5, annual_upkeep=400),
        _work("cover-lakes", "Covered conductor on the Lakes trunk", 22000, 30),
        _work("bury-lakes", "Bury the first third of Lakes", 60000, 40, excludes="cover-lakes"),
        _work("automate-mill", "Remote switches on Mill Road", 12000, 15),
        _work("automate-tie", "A remote tie to Orchards", 5000, 15, requires="automate-mill"),
    ]
    changes: dict[str, list[Row]] = {
        "trim-lakes": [_fewer_faults("overhead_trunk", 0.7), _fewer_faults("overhead_lateral", 0.7)],
        "cover-lakes": [_fewer_faults("overhead_trunk", 0.3)],
        "bury-lakes": [
            {"action": "replace", "component_id": f"T-LAK{n}", "component_class": "underground_trunk"}
            for n in (1, 2, 3)
        ],
        "automate-mill": [_automated("SW-MIL4"), _automated("SW-MIL7")],
        "automate-tie": [_automated("TIE-Mill Road")],
    }
    return works, [{"work_id": name} | change for name, own in changes.items() for change in own]
