"""The kinds of finding about the cells and rows of one file."""

from schemas.findings.kinds import Kind

KINDS = {
    "all_rows_skipped": Kind("provisional", "Check the settings skip and only in the [sources] block."),
    "short_rows": Kind("provisional", "Check that no cell is missing from the middle of those rows."),
    "possible_total": Kind("provisional", "If the row is a subtotal, leave it out with skip in the [sources] block."),
    "placeholder_id": Kind("provisional", 'If the id means a blank, map it to "" under [sources.NAME.values.COLUMN].'),
    "merged_cells_not_read": Kind("provisional", "Save the workbook as xlsx, or name those columns in fill_down."),
    "export_cut_short": Kind("provisional", "Fetch the other pages too, or ask for a shorter period."),
    "all_at_midnight": Kind(
        "provisional", 'If the times of day have columns of their own, map them too: start = ["Date", "Time"].'
    ),
    "offsets_overrule_timezone": Kind(
        "provisional", 'If the times are clock times in that timezone, set offsets = "ignore". If not, offsets = "use".'
    ),
    "start_in_skipped_hour": Kind(
        "provisional",
        "Check the time. If the export does not follow clock changes, set timezone in its [sources] block.",
    ),
    "failed_formula": Kind("provisional", "Mend the formula in the export, if that figure is needed."),
    "crew_time_unusable": Kind(
        "provisional", "Give the time with its date. If the value means never, map it to a blank under values."
    ),
    "encoding_assumed": Kind(
        "harmless", "If accents look wrong, set encoding in the [sources] block.", severity="info"
    ),
    "totals_skipped": Kind("harmless", "No action is needed, unless those rows are records.", severity="info"),
}
