"""The kinds of finding about bills."""

from schemas.findings.kinds import Kind

KINDS = {
    "other_units": Kind(
        "provisional", "Keep the rows of one unit with only, and name that unit with units, in the [sources] block."
    ),
    "bills_share_a_day": Kind(
        "provisional", 'If bills run from one reading to the next, set end_day = "excluded". If not, "included".'
    ),
    "bill_in_two_files": Kind(
        "provisional", "If they are lines of one bill, such as two meters, map bill_line. A rebill needs no action."
    ),
    "billing_gap": Kind("provisional", "Deliver the missing bills."),
    "billing_overlap": Kind(
        "provisional", "A rebill replaces a bill only if it has the same period_start. Correct the dates."
    ),
    "credit_replaces_bill": Kind(
        "provisional",
        "If the negative row should be subtracted, map bill_line, or give the row a period_start of its own.",
    ),
}
