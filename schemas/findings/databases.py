"""The kinds of finding about database sources."""

from schemas.findings.kinds import harmless, provisional

KINDS = {
    "watermark_in_future": harmless(
        "The next fetch never starts from such a value, and an updated_at after its delivery counts as blank.",
        "Correct that value in the database. Later changes are fetched all the same.",
        "warning",
    ),
    "bill_left_database": provisional(
        "a bill is no longer in its database",
        "If the bill was void, deliver a line that cancels it. If it was only archived, accept the doubt.",
        "energy",
    ),
}
