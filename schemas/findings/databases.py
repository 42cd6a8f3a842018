"""The kinds of finding about database sources."""

from schemas.findings.kinds import Kind

KINDS = {
    "watermark_in_future": Kind(
        "provisional", "Correct that value in the database. Later changes are fetched all the same."
    ),
}
