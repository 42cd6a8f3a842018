"""The kinds of finding about outage rows and their tickets."""

from schemas.findings.kinds import Kind

KINDS = {
    "rows_rejected": Kind(
        "rejected",
        "Correct the row in the source system and deliver it again, or mend it with `gridledger adjust`.",
        touches="outages",
        caveat="a row was rejected",
    ),
    "claim_waiting": Kind(
        "provisional",
        "Give the ruling with `gridledger adjust`, as accepted or refused.",
        touches="outages",
        caveat="a claim waits for its ruling",
        can_be_accepted=False,
    ),
    "duration_disagrees": Kind("provisional", "Check the unit of the duration, and the time zone."),
    "ticket_reused": Kind(
        "provisional", "If it is one event with a mistyped date, withdraw the delivery that holds the mistake."
    ),
    "correction_not_applied": Kind(
        "provisional", "Deliver the whole event again. If skip drops cancelled tickets, map cancelled instead."
    ),
    "unkeyed_rows_changed": Kind(
        "provisional", 'Map an event_id, set restates = "period", or withdraw the earlier version.'
    ),
    "events_deleted": Kind("provisional", "If the export was cut short, withdraw it."),
    "tickets_renumbered": Kind(
        "provisional", "If event_id only numbers the rows of each file, map the real ticket, or none."
    ),
    "rows_may_be_versions": Kind(
        "provisional", 'If the file holds each version of a ticket, set rows = "versions". If not, rows = "groups".'
    ),
    "rows_may_be_repeats": Kind(
        "provisional", 'If each row repeats the whole count, set rows = "repeats". If not, rows = "groups".'
    ),
    "rows_may_be_stages": Kind(
        "provisional", 'If each row gives the customers still off, set rows = "stages". If not, rows = "groups".'
    ),
    "steps_replaced": Kind(
        "provisional", 'If a file holds only some rows of a ticket, set restates = "rows". If not, restates = "events".'
    ),
    "count_zeroed": Kind(
        "provisional", 'If the count falls to zero when a ticket closes, set count = "peak". If not, count = "last".'
    ),
    "ticket_in_two_sources": Kind(
        "provisional", 'If the two sources hold the same tickets, set same_events_as = "NAME" in one of them.'
    ),
    "correction_undone": Kind(
        "provisional", "To make the correction last, put it in adjustments with `gridledger adjust`."
    ),
    "too_many_off_at_once": Kind("provisional", "Check whether one ticket's count includes the customers of another."),
    "adjustment_not_applied": Kind(
        "provisional", 'Give the adjustment again, corrected, or with the ruling "refused".'
    ),
    "adjusted_field_changed": Kind(
        "provisional",
        'If the adjustment is still right, confirm it with `gridledger adjust`. If not, give it as "refused".',
    ),
    "open_interruption": Kind("provisional", "Deliver the event again once it has an end."),
    "long_interruption": Kind("provisional", "Check the event's end. If it is wrong, deliver the event again."),
    "too_many_customers": Kind("provisional", "Check the customers in the row, and the number of customers served."),
    "implausible_customer_minutes": Kind("provisional", "Check the unit of customer_minutes."),
    "unknown_feeder": Kind("provisional", "Add the feeder to feeders, or correct the rows."),
    "unknown_district": Kind("provisional", "Correct the name, or add it to districts."),
    "unknown_load_point": Kind("provisional", "Add the load point to load_points, or correct the rows."),
    "unknown_customer": Kind("provisional", "Add the account to customers, or correct the rows."),
    "unknown_component": Kind("provisional", "Add the component to components, or give the rows a component_class."),
    "device_reaches_nobody": Kind(
        "provisional", "Check the nodes in components, load_points and feeders, or state customers in the row."
    ),
    "customer_not_connected": Kind("provisional", "Check connected_from and connected_to."),
    "feeder_disagrees": Kind("provisional", "Correct the row or the load point."),
    "stated_events_overlap": Kind("provisional", "If they are one event, give them one event_id or remove one."),
    "count_differs": Kind(
        "provisional", "Compare the row's count with the customers of the load point or device that it names."
    ),
    "partial_index": Kind("provisional", "Give the missing figure in the rows, or in the load points that they name."),
    "missing_input": Kind("harmless", "Deliver the missing data when you have it.", severity="info"),
    "stale_version": Kind("harmless", "No action is needed, unless updated_at is wrong.", severity="info"),
}
