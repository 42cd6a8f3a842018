"""Every kind of finding, with its severity and remedy."""

from dataclasses import dataclass

from schemas import network_findings

WARNINGS = {
    "rows_rejected": "See rejected_rows. Correct the rows in the source system and deliver them again.",
    "all_rows_skipped": "Check the settings skip and only in the [sources] block.",
    "short_rows": "Check that no cell is missing from the middle of those rows.",
    "possible_total": "If the row is a subtotal, leave it out with skip in the [sources] block.",
    "placeholder_id": 'If the id means a blank, map it to "" under [sources.NAME.values.COLUMN].',
    "duration_disagrees": "Check the unit of the duration, and the time zone.",
    "file_not_understood": "Export it as CSV, xlsx, parquet, JSON or XML into inbox/<dataset>/, or remove it.",
    "ticket_reused": "If it is one event with a mistyped date, withdraw the delivery that holds the mistake.",
    "correction_not_applied": "Deliver the whole event again. If skip drops cancelled tickets, map cancelled instead.",
    "unkeyed_rows_changed": 'Map an event_id, set restates = "period", or withdraw the earlier version.',
    "events_deleted": "If the export was cut short, withdraw it.",
    "file_order_unknown": "Set date_order in the [sources] block.",
    "file_set_aside": "Mend the file or its [sources] block, or take it out of the inbox. Then run again.",
    "merged_cells_not_read": "Save the workbook as xlsx, or name those columns in fill_down.",
    "export_cut_short": "Fetch the other pages too, or ask for a shorter period.",
    "all_at_midnight": 'If the times of day have columns of their own, map them too: start = ["Date", "Time"].',
    "offsets_overrule_timezone": (
        'If the times are clock times in that timezone, set offsets = "ignore". If not, offsets = "use".'
    ),
    "start_in_skipped_hour": (
        "Check the time. If the export does not follow clock changes, set timezone in its [sources] block."
    ),
    "other_units": "Keep the rows of one unit with only, and name that unit with units, in the [sources] block.",
    "tickets_renumbered": "If event_id only numbers the rows of each file, map the real ticket, or none.",
    "watermark_in_future": "Correct that value in the database. Later changes are fetched all the same.",
    "failed_formula": "Mend the formula in the export, if that figure is needed.",
    "crew_time_unusable": "Give the time with its date. If the value means never, map it to a blank under values.",
    "rows_may_be_versions": (
        'If the file holds each version of a ticket, set rows = "versions". If not, rows = "groups".'
    ),
    "rows_may_be_repeats": 'If each row repeats the whole count, set rows = "repeats". If not, rows = "groups".',
    "rows_may_be_stages": 'If each row gives the customers still off, set rows = "stages". If not, rows = "groups".',
    "steps_replaced": 'If a file holds only some rows of a ticket, set restates = "rows". If not, restates = "events".',
    "count_zeroed": 'If the count falls to zero when a ticket closes, set count = "peak". If not, count = "last".',
    "ticket_in_two_sources": 'If the two sources hold the same tickets, set same_events_as = "NAME" in one of them.',
    "correction_undone": "To make the correction last, put it in adjustments with `gridledger adjust`.",
    "too_many_off_at_once": "Check whether one ticket's count includes the customers of another.",
    "adjustment_not_applied": 'Give the adjustment again, corrected, or with the ruling "refused".',
    "adjusted_field_changed": (
        'If the adjustment is still right, confirm it with `gridledger adjust`. If not, give it as "refused".'
    ),
    "bills_share_a_day": 'If bills run from one reading to the next, set end_day = "excluded". If not, "included".',
    "bill_in_two_files": "If they are lines of one bill, such as two meters, map bill_line. A rebill needs no action.",
    "snapshot_files_disagree": "If they are whole lists of different days, give them different dates, or withdraw one.",
    "past_rewritten": (
        'Set as_of in its [sources] block: "file_name" or "received" gives each list a date. '
        'If the change is meant for the past too, set "always".'
    ),
    "open_interruption": "Deliver the event again once it has an end.",
    "long_interruption": "Check the event's end. If it is wrong, deliver the event again.",
    "too_many_customers": "Check the customers in the row, and the number of customers served.",
    "implausible_customer_minutes": "Check the unit of customer_minutes.",
    "unknown_feeder": "Add the feeder to feeders, or correct the rows.",
    "unknown_district": "Correct the name, or add it to districts.",
    "unknown_load_point": "Add the load point to load_points, or correct the rows.",
    "unknown_customer": "Add the account to customers, or correct the rows.",
    "unknown_component": "Add the component to components, or give the rows a component_class.",
    "device_reaches_nobody": "Check the nodes in components, load_points and feeders, or state customers in the row.",
    "customer_not_connected": "Check connected_from and connected_to.",
    "feeder_disagrees": "Correct the row or the load point.",
    "stated_events_overlap": "If they are one event, give them one event_id or remove one.",
    "count_differs": "Compare the row's count with the customers of the load point or device that it names.",
    "partial_index": "Give the missing figure in the rows, or in the load points that they name.",
    "no_denominator": "Give the missing figure in customers, load_points or feeders, or set it under [utility].",
    "denominators_differ": "Correct the dataset or the setting that is out of date.",
    "partial_denominator": "Fill in the blank values in that dataset.",
    "outside_window": "Correct the dates, or set observed_from and observed_to.",
    "window_in_future": "Remove observed_to, or set it to a day that has passed.",
    "gap_in_records": "Deliver the missing exports, or narrow observed_from and observed_to.",
    "records_stop": "Check the export. If the history is closed, set observed_to.",
    "feed_silent": "Check that the other system still exports into the inbox.",
    "class_conflict": "Give all the event's rows one class.",
    "similar_names": "Map them to one name under [sources.NAME.values.COLUMN].",
    "missing_length": "Fill in length_km.",
    "billing_gap": "Deliver the missing bills.",
    "billing_overlap": "A rebill replaces a bill only if it has the same period_start. Correct the dates.",
    "credit_replaces_bill": (
        "If the negative row should be subtracted, map bill_line, or give the row a period_start of its own."
    ),
    "no_limit": "Add a limit for them to the pack. To exempt them, add a limit that has no figure.",
    "limit_assumed": "Add the account to customers, or the feeder to feeders.",
    "pack_not_applied": "Check applies_from and applies_to, and deliver customers, feeders or load_points.",
    "rows_name_nobody": "Give the rows a customer_id, load_point_id or device_id, and list those customers.",
    "rows_without_area": "Give the rows a feeder_id, or name a load point or a device.",
    "penalty_without_amount": "Deliver the bills, or set load_factor and power_factor under [utility].",
    "penalty_on_incomplete_billing": "Deliver the missing bills, or correct connected_from and connected_to.",
    "compliance_unknown": "Deliver the missing figure, or set it in the settings.",
    "critical_days_twice": (
        "If the marked rows cover every critical day, list those days in special_days. The pack then adds no others."
    ),
    "short_major_day_history": "Deliver the outages of the years before.",
    "no_notices": "Map notice_at in the [sources] block.",
    "no_planned_work": "If there was planned work, deliver its rows, and map kind in the [sources] block.",
    "special_days_dropped": "If those days still hold, put them back in inbox/special_days, beside the newer ones.",
    "count_on_special_day": "Deliver a row for each district, or leave out the count so that each customer is judged.",
    "emergency_start_doubted": "Ask the regulator. Set emergency_from and emergency_surely_from to its answer.",
    "payment_limit_assumed": "Give each customer a district, and each district its saidi_limit_minutes.",
    "sums_not_indexed": "Set indexation in its [[regulation]] block, such as { 2024 = 1.0417 }.",
    "incentive_without_amount": "Give each district one entry in targets, and a count of customers.",
    "weather_missing": "Deliver weather_days for every observed day.",
    "stages_out_of_order": "Correct the times. The event still counts in the indices, and in its other stages.",
    "restoration_overstated": "Deliver a row for each step of a restoration. The indices are right as they are.",
    "short_critical_history": "Deliver the outages of the two years before.",
    "filed_period_changed": "`gridledger diff SITE RELEASE` says why. File the period again, or withdraw the delivery.",
    "filed_release_lost": "Restore the release from a backup, or remove its mark with `gridledger file --undo`.",
}

NOTES = {
    "missing_input": "Deliver the missing data when you have it.",
    "file_waiting": "No action is needed. The next run reads the file.",
    "encoding_assumed": "If accents look wrong, set encoding in the [sources] block.",
    "totals_skipped": "No action is needed, unless those rows are records.",
    "delivery_withdrawn": "To count the file again, use `gridledger withdraw --undo`.",
    "stale_version": "No action is needed, unless updated_at is wrong.",
    "utility_as_district": "Give the customers, load points, feeders or outage rows a district_id.",
    "no_forecast": "Deliver the outages of earlier years, if there are any.",
    "forecast_on_short_history": "Deliver the missing outages, if there are any.",
    "no_major_days": "Set customers_served under [utility], or deliver the customers.",
    "no_inventory": "Deliver components of that class.",
    "no_weather": "Under [weather], set adverse_gust_kmh for weather_days, or else normal_hours and adverse_hours.",
}


@dataclass(frozen=True)
class Finding:
    code: str
    message: str
    dataset: str | None = None
    source_file: str | None = None
    source_row: int | None = None
    subject: str | None = None


def catalogue() -> list[dict[str, str]]:
    return [
        {"code": code, "severity": severity, "remedy": remedy}
        for severity, kinds in (
            ("warning", WARNINGS | network_findings.WARNINGS),
            ("info", NOTES | network_findings.NOTES),
        )
        for code, remedy in kinds.items()
    ]
