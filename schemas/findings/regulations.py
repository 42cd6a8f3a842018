"""The kinds of finding about limits, amounts and filings."""

from schemas.findings.kinds import Kind

KINDS = {
    "no_limit": Kind(
        "provisional", "Add a limit for them to the pack. To exempt them, add a limit that has no figure."
    ),
    "limit_assumed": Kind("provisional", "Add the account to customers, or the feeder to feeders."),
    "pack_not_applied": Kind(
        "provisional", "Check applies_from and applies_to, and deliver customers, feeders or load_points."
    ),
    "rows_name_nobody": Kind(
        "provisional", "Give the rows a customer_id, load_point_id or device_id, and list those customers."
    ),
    "rows_without_area": Kind("provisional", "Give the rows a feeder_id, or name a load point or a device."),
    "penalty_without_amount": Kind(
        "provisional", "Deliver the bills, or set load_factor and power_factor under [utility]."
    ),
    "penalty_on_incomplete_billing": Kind(
        "provisional", "Deliver the missing bills, or correct connected_from and connected_to."
    ),
    "compliance_unknown": Kind("provisional", "Deliver the missing figure, or set it in the settings."),
    "critical_days_twice": Kind(
        "provisional",
        "If the marked rows cover every critical day, list those days in special_days. The pack then adds no others.",
    ),
    "short_major_day_history": Kind("provisional", "Deliver the outages of the years before."),
    "no_notices": Kind("provisional", "Map notice_at in the [sources] block."),
    "no_planned_work": Kind(
        "provisional", "If there was planned work, deliver its rows, and map kind in the [sources] block."
    ),
    "count_on_special_day": Kind(
        "provisional", "Deliver a row for each district, or leave out the count so that each customer is judged."
    ),
    "emergency_start_doubted": Kind(
        "provisional", "Ask the regulator. Set emergency_from and emergency_surely_from to its answer."
    ),
    "payment_limit_assumed": Kind(
        "provisional", "Give each customer a district, and each district its saidi_limit_minutes."
    ),
    "sums_not_indexed": Kind("provisional", "Set indexation in its [[regulation]] block, such as { 2024 = 1.0417 }."),
    "incentive_without_amount": Kind(
        "provisional", "Give each district one entry in targets, and a count of customers."
    ),
    "short_critical_history": Kind("provisional", "Deliver the outages of the two years before."),
    "filed_period_changed": Kind(
        "provisional", "`gridledger diff SITE RELEASE` says why. File the period again, or withdraw the delivery."
    ),
    "filed_release_lost": Kind(
        "provisional", "Restore the release from a backup, or remove its mark with `gridledger file --undo`."
    ),
    "utility_as_district": Kind(
        "harmless", "Give the customers, load points, feeders or outage rows a district_id.", severity="info"
    ),
}
