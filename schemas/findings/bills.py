"""The kinds of finding about bills."""

from schemas.findings.kinds import provisional, unknown

_TWO_VERSIONS = "a bill has two versions"

KINDS = {
    "bills_share_a_day": provisional(
        "few bills show whether their last day is billed",
        'If bills run from one reading to the next, set end_day = "excluded". If not, "included".',
        "energy",
    ),
    "bill_in_two_files": provisional(
        _TWO_VERSIONS,
        "Deliver the right bill again. If they are lines of one bill, such as two meters, map bill_line.",
        "energy",
    ),
    "bill_with_other_number": provisional(
        _TWO_VERSIONS,
        "If documents add up, map that column to bill_line. If the later one replaces the bill, name it in ignore.",
        "energy",
    ),
    "bill_partly_replaced": provisional(
        _TWO_VERSIONS, "Deliver all the lines of the bill again, with its credits, in one file.", "energy"
    ),
    "billing_gap": unknown(
        "Those days count as not billed, and a penalty that rests on them has a doubt of its own.",
        "Deliver the missing bills.",
    ),
    "billing_overlap": provisional(
        "bills overlap", "A rebill replaces a bill only if it has the same period_start. Correct the dates.", "energy"
    ),
}
