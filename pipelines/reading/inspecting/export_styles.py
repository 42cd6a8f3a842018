"""For `inspect`: the settings that one file calls for.

It proposes none that a run settles from the whole source, such as `rows` or `end_day`: a setting would win over that.
"""

from pipelines.ledger import file_dates
from pipelines.reading.cells.stated_units import columns_of_units
from pipelines.reading.cells.values import locate
from pipelines.reading.formats.raw import RawTable
from pipelines.reading.inspecting.proposal import Proposal
from pipelines.reading.rows.validation import Judged
from schemas.datasets import BILLING, INTERRUPTIONS
from schemas.settings import Source


def _unused(table: RawTable, source: Source) -> dict[str, str]:
    used = {column for columns in locate(table, source).values() for column in columns}
    return {header: at for header, at in zip(table.headers, table.cells, strict=True) if header and at not in used}


def _cancellations(proposal: Proposal, judged: Judged) -> None:
    if not (found := judged.overlooked.status):
        return
    header, status, _ = found
    if judged.overlooked.has_tickets:
        proposal.columns["cancelled"] = [header]
        proposal.values["cancelled"] = dict.fromkeys(status.words, "true") | {"*": "false"}
    else:
        proposal.settings["skip"] = {header: status.pattern}


def _bill_lines(proposal: Proposal, table: RawTable, judged: Judged, source: Source) -> None:
    """The first unused column that tells apart all the rows with one key."""
    places, rows = locate(table, source), table.rows.select(table.cells).unique()
    key = [column for name in BILLING.key for column in places.get(name, [])]
    remedies = judged.rows["fault_json"].str.json_path_match("$.fault.remedy.code")
    if rows.n_unique(key) == rows.height or "map_bill_line" not in remedies:
        return
    for header, at in _unused(table, source).items():
        if rows.n_unique([*key, at]) == rows.height:
            proposal.columns["bill_line"] = [header]
            proposal.questions.append(
                f"Unsure: some bills have several rows. {header} tells them apart, and they are added up."
            )
            return
    proposal.questions.append("Some bills have several rows. Map what tells them apart to bill_line.")


def _units(proposal: Proposal, table: RawTable, source: Source) -> None:
    for stated in columns_of_units(table, source, locate(table, source)):
        if stated.is_sure:
            name = stated.quantity.name
            proposal.questions = [text for text in proposal.questions if f"units = {{ {name} " not in text]
            proposal.questions.append(f"{stated.header} gives the unit of each row.")
            proposal.own.add(stated.header)


def propose_styles(proposal: Proposal, name: str, table: RawTable, judged: Judged, source: Source) -> None:
    _units(proposal, table, source)
    if source.target is INTERRUPTIONS:
        _cancellations(proposal, judged)
    if source.target is BILLING:
        _bill_lines(proposal, table, judged, source)
    if source.target.listed_by and not file_dates.readings(name):
        # No one file shows whether it is the whole list, or only some changes.
        proposal.questions.append('If each export is the whole list of its day, add: as_of = "received"')
