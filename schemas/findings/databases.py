"""The kinds of finding about database sources."""

from schemas.findings.kinds import harmless

KINDS = {
    "watermark_in_future": harmless(
        "The next fetch never starts from such a value, and an updated_at after its delivery counts as blank.",
        "Correct that value in the database. Later changes are fetched all the same.",
        "warning",
    ),
}
