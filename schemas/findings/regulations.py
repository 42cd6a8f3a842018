"""The kinds of finding about limits, amounts and filings."""

from schemas.findings.kinds import Kind, harmless, provisional, unknown

KINDS = {
    "period_incomplete": Kind(
        "provisional",
        "No action is needed. A figure is final once its whole period is observed, and under its pack.",
        "info",
        touches="outages",
        caveat="the period is incomplete",
        can_be_accepted=False,
    ),
    "no_limit": unknown(
        "The amount is empty, and an area is not judged.",
        "Add a limit for them to the pack. To exempt them, add a limit that has no figure.",
    ),
    "limit_assumed": provisional(
        "the account is not in customers, so its class is assumed",
        "Add the account to customers, or the feeder to feeders.",
        "judged",
    ),
    "pack_not_applied": unknown(
        "The pack gives no figure for them.",
        "Check applies_from and applies_to, and deliver customers, feeders or load_points.",
    ),
    "rows_name_nobody": provisional(
        "some rows name no customer",
        "Give the rows a customer_id, load_point_id or device_id, and list those customers.",
        "judged",
    ),
    "rows_name_some": provisional(
        "some rows do not say which customers of a load point were off",
        "Deliver a row for each customer who was off, or leave out the count if all were.",
        "judged",
    ),
    "rows_without_area": provisional(
        "some rows name no feeder", "Give the rows a feeder_id, or name a load point or a device.", "regulated"
    ),
    "rows_lack_figure": provisional(
        "some rows lack the figure that the index sums",
        "Give the missing figure in the rows, or in the load points that they name.",
        "judged",
    ),
    "penalty_without_amount": Kind(
        "unknown",
        "Deliver the bills, or set load_factor and power_factor under [utility]. If no limit fits, see no_limit.",
        touches="amounts",
        caveat="no bills",
        can_be_accepted=False,
    ),
    "penalty_on_incomplete_billing": provisional(
        "billing is incomplete", "Deliver the missing bills, or correct connected_from and connected_to.", "amounts"
    ),
    "compliance_unknown": unknown(
        "The column exceeded is empty.", "Deliver the missing figure, or set it in the settings."
    ),
    "short_major_day_history": provisional(
        "the threshold of major event days is provisional", "Deliver the outages of the years before.", "regulated"
    ),
    "short_critical_history": provisional(
        "critical days rest on too short a history", "Deliver the outages of the two years before.", "regulated"
    ),
    "special_day_lost": provisional(
        "a special day was rejected, or its district is unknown", "Correct the row in special_days.", "regulated"
    ),
    "count_on_special_day": provisional(
        "a row with a count lies partly on a special day",
        "Deliver a row for each district, or leave out the count so that each customer is judged.",
        "regulated",
    ),
    "utility_as_district": harmless(
        "A utility with no districts is one district.",
        "Give the customers, load points, feeders or outage rows a district_id.",
    ),
    "no_notices": provisional("planned work has no time of notice", "Map notice_at in the [sources] block.", "amounts"),
    "no_planned_work": provisional(
        "the year has no planned work",
        "If there was planned work, deliver its rows, and map kind in the [sources] block.",
        "amounts",
    ),
    "emergency_start_doubted": provisional(
        "the first day of payments for emergencies is in doubt",
        "Ask the regulator. Set emergency_from to its answer.",
        "amounts",
    ),
    "payment_limit_assumed": provisional(
        "the limit of the district is assumed",
        "Give each customer a district, and each district its saidi_limit_minutes.",
        "amounts",
    ),
    "sums_not_indexed": provisional(
        "the year has no indexation",
        "Set indexation in its [[regulation]] block, such as { 2024 = 1.0417 }.",
        "amounts",
    ),
    "incentive_without_amount": Kind(
        "unknown",
        "Give each district one entry in targets, and a count of customers.",
        touches="amounts",
        caveat="its index is unknown",
        can_be_accepted=False,
    ),
    "filed_period_changed": harmless(
        "It compares two releases, and changes neither.",
        "`gridledger diff SITE RELEASE` says why. File the period again, or withdraw the delivery.",
        "warning",
    ),
    "filed_release_lost": harmless(
        "No figure is computed from an earlier release.",
        "Restore the release from a backup, or remove its mark with `gridledger file --undo`.",
        "warning",
    ),
}
