"""The kinds of finding about deliveries and lists."""

from schemas.findings.kinds import Kind

KINDS = {
    "file_not_understood": Kind(
        "provisional", "Export it as CSV, xlsx, parquet, JSON or XML into inbox/<dataset>/, or remove it."
    ),
    "file_order_unknown": Kind("provisional", "Set date_order in the [sources] block."),
    "file_set_aside": Kind(
        "provisional", "Mend the file or its [sources] block, or take it out of the inbox. Then run again."
    ),
    "snapshot_files_disagree": Kind(
        "provisional", "If they are whole lists of different days, give them different dates, or withdraw one."
    ),
    "past_rewritten": Kind(
        "provisional",
        'Set as_of in its [sources] block: "file_name" or "received" gives each list a date. '
        'If the change is meant for the past too, set "always".',
    ),
    "feed_silent": Kind("provisional", "Check that the other system still exports into the inbox."),
    "file_waiting": Kind("harmless", "No action is needed. The next run reads the file.", severity="info"),
    "delivery_withdrawn": Kind(
        "harmless", "To count the file again, use `gridledger withdraw --undo`.", severity="info"
    ),
    "special_days_dropped": Kind(
        "provisional", "If those days still hold, put them back in inbox/special_days, beside the newer ones."
    ),
    "similar_names": Kind("provisional", "Map them to one name under [sources.NAME.values.COLUMN]."),
}
