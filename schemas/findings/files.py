"""The kinds of finding about the cells and rows of one file."""

from schemas.findings.kinds import harmless, provisional, unknown

_NO_TIMES = "times of day are missing"
_OTHER_ZONE = "times may be of another time zone"

KINDS = {
    "all_rows_skipped": harmless(
        "The settings leave those rows out on purpose, or they are no records of electricity.",
        "Check the settings skip and only in the [sources] block.",
        "warning",
    ),
    "short_rows": provisional("a row lacks some cells", "Check that no cell is missing from the middle of those rows."),
    "possible_total": provisional(
        "a row of a list may be a total", "If the row is a subtotal, leave it out with skip in the [sources] block."
    ),
    "other_units": provisional(
        "a quantity may be in another unit",
        "Name the unit with units in the [sources] block. If that column is about something else, name it in ignore.",
    ),
    "merged_cells_not_read": provisional(
        "merged cells were not read", "Save the workbook as xlsx, or name those columns in fill_down."
    ),
    "formulas_without_results": provisional(
        "formulas may lack their results", "Open the workbook in a spreadsheet program, and save it as xlsx."
    ),
    "part_not_read": provisional(
        "a part of a file was not read", "Say with sheet, in the [sources] block, which parts hold records."
    ),
    "decimal_assumed": provisional("the decimal mark is assumed", 'Set decimal = "." or "," in the [sources] block.'),
    "export_cut_short": provisional(
        "an export was cut short", "Fetch the other pages too, or ask for a shorter period."
    ),
    "status_not_read": provisional(
        "cancelled tickets may be counted",
        "Map that column to cancelled, or name it in ignore, in the [sources] block.",
    ),
    "clocks_not_read": provisional(
        _NO_TIMES, 'Map the times of day too, as in start = ["Date", "Time"], or name their columns in ignore.'
    ),
    "all_at_midnight": provisional(_NO_TIMES, "Export the times of day, or the duration of each outage."),
    "offsets_overrule_timezone": provisional(
        _OTHER_ZONE, 'If the times are clock times in that timezone, set offsets = "ignore". If not, offsets = "use".'
    ),
    "start_in_skipped_hour": provisional(
        _OTHER_ZONE, "Check the time. If the export does not follow clock changes, set timezone in its [sources] block."
    ),
    "time_in_repeated_hour": provisional(
        "a time lies in the hour that a clock change repeats", "Export the times with their offsets, or the duration."
    ),
    "failed_formula": unknown(
        "The cell is blank, and a row that lacks a figure which others give has a doubt of its own.",
        "Mend the formula in the export, if that figure is needed.",
    ),
    "crew_time_unusable": unknown(
        "The time is blank, and the stages of restoration leave that row out.",
        "Give the time with its date. If the value means never, map it to a blank under values.",
    ),
    "encoding_assumed": harmless(
        "Digits are the same in every encoding, and a name that fits no list has a doubt of its own.",
        "If accents look wrong, set encoding in the [sources] block.",
    ),
    "totals_skipped": harmless(
        "Such a row has no key of its own, or is the sum of others.",
        "No action is needed, unless those rows are records.",
    ),
}
