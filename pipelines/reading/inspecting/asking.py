"""Asking the person at the terminal about each unsure line of a proposal."""

from collections.abc import Callable

from pipelines.reading.inspecting.proposal import Proposal
from schemas.text import fold

# Given a question, gives the answer.
Ask = Callable[[str], str]
_NONE = "-"


def _question(proposal: Proposal, name: str, choices: list[list[str]]) -> str:
    meaning = proposal.source.target.column(name).meaning
    options = [f"  {number}. {' + '.join(headers)}" for number, headers in enumerate(choices, 1)]
    how = f"Type a number, another header, or {_NONE} for none. Enter takes 1"
    return "\n".join([f"Which column is {name}? {meaning}", *options, how])


def _headers_in(answer: str, choices: list[list[str]], headers: list[str]) -> list[str]:
    """Empty if it is not understood."""
    numbered = {str(number): one for number, one in enumerate(choices, 1)}
    known = {fold(header): header for header in headers}
    parts = [known.get(fold(part), "") for part in ([answer] if fold(answer) in known else answer.split("+"))]
    return numbered.get(answer or "1") or (parts if all(parts) else [])


def ask_about(proposal: Proposal, ask: Ask) -> None:
    for name in [name for name in proposal.columns if name in proposal.unsure]:
        choices = [proposal.columns[name], *proposal.rivals.get(name, [])]
        question = _question(proposal, name, choices)
        while (answer := ask(question).strip()) != _NONE and not _headers_in(answer, choices, proposal.headers):
            question = f"The file has no such column. It has: {', '.join(proposal.headers)}"
        proposal.choose(name, None if answer == _NONE else _headers_in(answer, choices, proposal.headers))
