"""The kinds of finding about deliveries and lists."""

from schemas.findings.kinds import harmless, provisional

KINDS = {
    "file_not_understood": provisional(
        "a file was not read", "Export it as CSV, xlsx, parquet, JSON or XML into inbox/<dataset>/, or remove it."
    ),
    "file_set_aside": provisional(
        "a file was set aside", "Mend the file or its [sources] block, or take it out of the inbox. Then run again."
    ),
    "file_waiting": provisional(
        "a file is still arriving",
        "The next run reads the file. If its transfer broke off, send it again or remove it.",
    ),
    "file_order_unknown": harmless(
        "A record that two such files give with other values is a doubt of its own.",
        "Set date_order in the [sources] block.",
        "warning",
    ),
    "feed_silent": harmless(
        "Days with no outage record are judged as a gap, and days with no bill by the amounts that need one.",
        "Check that the other system still exports into the inbox.",
        "warning",
    ),
    "delivery_withdrawn": harmless(
        "Someone decided that the file is not to count.", "To count the file again, use `gridledger withdraw --undo`."
    ),
    "list_missing": harmless(
        "The last list still counts.",
        "Put the file back. To remove the list on purpose, use `gridledger withdraw`.",
        "warning",
    ),
    "lists_disagree": provisional(
        "two lists disagree", "Withdraw the file that is wrong. If they are lists of different days, set as_of."
    ),
    "snapshot_files_disagree": provisional(
        "two lists disagree", "If they are whole lists of different days, give them different dates, or withdraw one."
    ),
    "snapshot_cut_short": provisional(
        "a list may be cut short", "Export the list of that day again under the same name, or withdraw it."
    ),
    "list_without_day": provisional(
        "a list has no clear date", "Set date_order, or withdraw the file and deliver it with a date in its name."
    ),
    "past_rewritten": provisional(
        "an undated list changed the past",
        'Set as_of in its [sources] block: "file_name" or "received" gives each list a date. '
        'If the change is meant for the past too, set "always".',
    ),
    "similar_names": provisional(
        "a name is spelled in two ways", "Map them to one name under [sources.NAME.values.COLUMN]."
    ),
}
