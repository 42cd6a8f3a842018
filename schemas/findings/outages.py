"""The kinds of finding about outage rows and their tickets."""

from schemas.findings.kinds import Kind, harmless, provisional, unknown

_TWO_READINGS = "a ticket can be read in two ways"
_TWO_VERSIONS = "it is not clear which version of a ticket is right"
_IMPLAUSIBLE = "a row is implausible"
_UNKNOWN_PLACE = "a row names an unknown place"
_TOO_MANY = "more customers are off than are served"
_ADJUSTMENT = "an adjustment is in doubt"

KINDS = {
    "rows_rejected": Kind(
        "rejected",
        "Correct the row in the source system and deliver it again, or mend it with `gridledger adjust`.",
        touches="outages",
        caveat="a row was rejected",
    ),
    "open_interruption": provisional("an outage is still open", "Deliver the event again once it has an end."),
    "claim_waiting": Kind(
        "provisional",
        "Give the ruling with `gridledger adjust`, as accepted or refused.",
        touches="outages",
        caveat="a claim waits for its ruling",
        can_be_accepted=False,
    ),
    "rows_may_be_versions": provisional(
        _TWO_READINGS, 'If the file holds each version of a ticket, set rows = "versions". If not, rows = "groups".'
    ),
    "rows_may_be_repeats": provisional(
        _TWO_READINGS, 'If each row repeats the whole count, set rows = "repeats". If not, rows = "groups".'
    ),
    "rows_may_be_stages": provisional(
        _TWO_READINGS, 'If each row gives the customers still off, set rows = "stages". If not, rows = "groups".'
    ),
    "count_zeroed": provisional(
        _TWO_READINGS, 'If the count falls to zero when a ticket closes, set count = "peak". If not, count = "last".'
    ),
    "tickets_renumbered": provisional(
        _TWO_READINGS, "If event_id only numbers the rows of each file, map the real ticket, or none."
    ),
    "start_may_lack_time": provisional(
        _TWO_READINGS, 'If the times of day have a column of their own, map it too: start = ["Date", "Time"].'
    ),
    "steps_replaced": provisional(
        _TWO_VERSIONS, 'If a file holds only some rows of a ticket, set restates = "rows". If not, restates = "events".'
    ),
    "versions_unordered": provisional(
        _TWO_VERSIONS,
        "Deliver the right version again by itself, or map updated_at, or put a date in each file's name.",
    ),
    "correction_undone": provisional(
        _TWO_VERSIONS, "Give the right values with `gridledger adjust`, or map updated_at."
    ),
    "correction_not_applied": provisional(
        _TWO_VERSIONS, "Deliver the whole event again. If those rows are cancellations, map cancelled instead."
    ),
    "ticket_reused": provisional(
        _TWO_VERSIONS, "If it is one event with a mistyped date, cancel the wrong one with `gridledger adjust`."
    ),
    "ticket_in_two_sources": provisional(
        _TWO_VERSIONS, 'If the two sources hold the same tickets, set same_events_as = "NAME" in one of them.'
    ),
    "unkeyed_rows_changed": provisional(
        _TWO_VERSIONS, "Map an event_id, or cancel the wrong row with `gridledger adjust --row`."
    ),
    "ticket_missing": provisional(
        "a ticket may have been deleted",
        'If each file holds all of its period, set restates = "period". If not, restates = "events".',
    ),
    "gap_in_source": provisional("one source has a gap", "Deliver the missing exports of that source."),
    "events_deleted": harmless("The deletions are applied.", "If the export was cut short, withdraw it."),
    "stale_version": harmless("The newer version counts.", "No action is needed, unless updated_at is wrong."),
    "duration_disagrees": provisional(_IMPLAUSIBLE, "Check the unit of the duration, and the time zone."),
    "long_interruption": provisional(_IMPLAUSIBLE, "Check the event's end. If it is wrong, deliver the event again."),
    "implausible_customer_minutes": provisional(_IMPLAUSIBLE, "Check the unit of customer_minutes."),
    "too_many_customers": provisional(_TOO_MANY, "Check the customers in the row, and the number of customers served."),
    "too_many_off_at_once": provisional(
        _TOO_MANY, "Check whether one ticket's count includes the customers of another."
    ),
    "stated_events_overlap": provisional(
        "two rows may count the same customers", "If they are one event, give them one event_id or remove one."
    ),
    "count_differs": harmless(
        "The stated count is the figure. If it leaves out some customers, the packs that judge them raise a doubt.",
        "Compare the row's count with the customers of the load point or device that it names.",
    ),
    "partial_index": provisional(
        "some rows lack a figure that others give",
        "Give the missing figure in the rows, or in the load points that they name.",
    ),
    "unknown_feeder": provisional(_UNKNOWN_PLACE, "Add the feeder to feeders, or correct the rows."),
    "unknown_district": provisional(_UNKNOWN_PLACE, "Correct the name, or add it to districts."),
    "unknown_load_point": provisional(_UNKNOWN_PLACE, "Add the load point to load_points, or correct the rows."),
    "unknown_customer": provisional(
        "a row names an unknown account", "Add the account to customers, or correct the rows."
    ),
    "unknown_component": provisional(
        "a row names an unknown component",
        "Add the component to components, or give the rows a component_class.",
        "predictions",
    ),
    "device_reaches_nobody": provisional(
        _UNKNOWN_PLACE, "Check the nodes in components, load_points and feeders, or state customers in the row."
    ),
    "customer_not_connected": provisional(_IMPLAUSIBLE, "Check connected_from and connected_to."),
    "feeder_disagrees": provisional(_IMPLAUSIBLE, "Correct the row or the load point."),
    "adjustment_not_applied": provisional(
        _ADJUSTMENT, 'Give the adjustment again, corrected, or with the ruling "refused".'
    ),
    "adjusted_field_changed": provisional(
        _ADJUSTMENT,
        'If the adjustment is still right, confirm it with `gridledger adjust`. If not, give it as "refused".',
    ),
    "adjusted_minutes_stale": provisional(_ADJUSTMENT, "Adjust customer_minutes too."),
    "missing_input": unknown(
        "The tables that need it are empty.", "Deliver the missing data when you have it.", "info"
    ),
}
