"""Which explanation answers what was asked."""

from collections.abc import Iterable
from dataclasses import dataclass

from pipelines.audit.indices import explain_index, utility_period
from pipelines.audit.pack_indices import explain_incentive, explain_pack_index, indicators_by_name
from pipelines.audit.penalties import customer_figures, explain_penalty
from pipelines.audit.spans import explain_spans
from pipelines.runtime.console import Block
from schemas.errors import InputError, suggestion
from schemas.indices import BY_NAME
from schemas.periods import Period
from warehouse.release.releases import Release


@dataclass(frozen=True)
class Question:
    figure: str
    # Each level for which a subject was given, such as {"feeder": "F1"}.
    subjects: dict[str, str]
    period: Period | None
    regulation: str | None
    basis: str
    rows_shown: int | None

    def subject(self, *levels: str) -> tuple[str, str]:
        if len(self.subjects) > 1 or not self.subjects.keys() <= set(levels):
            options = f"at most one of {', '.join(f'--{level}' for level in levels)}" if levels else "no subject"
            raise InputError(f"{self.figure} takes {options}.")
        return next(iter(self.subjects.items()), ("system", "all"))

    def customer(self) -> str:
        level, customer_id = self.subject("customer")
        if level != "customer":
            raise InputError(f"{self.figure} needs a customer. Name one with --customer.")
        return customer_id


def answer(release: Release, question: Question) -> Iterable[Block]:
    explain = _of_prediction if "load-point" in question.subjects else _of_history
    return explain(release, question)


def _of_prediction(release: Release, question: Question) -> Iterable[Block]:
    # Only this answer needs the network model, which is slow to import.
    from pipelines.audit.load_points import explain_load_point

    if question.figure != "penalty" or len(question.subjects) > 1 or question.period or question.regulation:
        raise InputError("--load-point explains a prediction, and takes no figure, period or other subject.")
    return explain_load_point(release, question.subjects["load-point"], question.rows_shown)


def _of_history(release: Release, question: Question) -> Iterable[Block]:
    figure, period, regulation, limit = question.figure, question.period, question.regulation, question.rows_shown
    of_packs = indicators_by_name(release)
    of_customers = customer_figures(release)
    known = [
        "penalty",
        "compliance",
        "spans",
        *BY_NAME,
        *of_packs,
        *of_customers,
        "incentive",
    ]
    if figure not in known:
        raise InputError(f"{figure} is not a figure that can be explained. {suggestion(figure, known)}")
    with release.connect() as db:
        if figure == "incentive":
            question.subject()
            yield from explain_incentive(release, db, period, regulation)
        elif figure == "spans":
            yield from explain_spans(db, question.customer(), utility_period(db, period), question.basis)
        elif figure in BY_NAME and regulation is None:
            subject = question.subject("feeder", "district", "substation", "phase")
            yield from explain_index(db, figure, *subject, period, question.basis, limit)
        elif figure in of_packs and not question.subjects.keys() & {"customer", "zone"}:
            (indicator, named_by), subject = of_packs[figure], question.subject("feeder", "district")
            yield from explain_pack_index(release, db, indicator, *subject, period, regulation or named_by, limit)
        elif figure in of_customers and figure not in of_packs:
            regulation = regulation or of_customers[figure]
            yield from explain_penalty(release, db, "customer", question.customer(), period, regulation, limit)
        else:
            subject = question.subject("customer", "feeder", "district", "zone")
            yield from explain_penalty(release, db, *subject, period, regulation, limit)
