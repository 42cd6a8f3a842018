"""Which explanation answers what was asked."""

from collections.abc import Iterable
from dataclasses import replace

from pipelines.audit.indices import explain_index, utility_period
from pipelines.audit.pack_indices import explain_incentive, explain_pack_index, indicators_by_name
from pipelines.audit.penalties import customer_figures, explain_penalty
from pipelines.audit.reader import Question
from pipelines.audit.spans import explain_spans
from pipelines.runtime.console import Block
from schemas.errors import InputError, suggestion
from schemas.indices import BY_NAME
from warehouse.release.releases import Release


def answer(release: Release, question: Question) -> Iterable[Block]:
    if "load-point" not in question.subjects:
        return _of_history(release, question)
    # Only this answer needs the network model, which is slow to import.
    from pipelines.audit.load_points import explain_load_point

    if question.figure != "penalty" or len(question.subjects) > 1 or question.period or question.regulation:
        raise InputError("--load-point explains a prediction, and takes no figure, period or other subject.")
    return explain_load_point(release, question.subjects["load-point"], question.rows_shown)


def _of_history(release: Release, question: Question) -> Iterable[Block]:
    figure, period, regulation = question.figure, question.period, question.regulation
    of_packs = indicators_by_name(release)
    of_customers = customer_figures(release)
    known = ["penalty", "compliance", "spans", *BY_NAME, *of_packs, *of_customers, "incentive"]
    if figure not in known:
        raise InputError(f"{figure} is not a figure that can be explained. {suggestion(figure, known)}")
    with release.connect() as db:
        if figure == "incentive":
            yield from explain_incentive(release, db, question)
        elif figure == "spans":
            yield from explain_spans(db, question.customer(), utility_period(db, period), question.basis)
        elif figure in BY_NAME and regulation is None:
            yield from explain_index(db, question)
        elif figure in of_packs and not question.subjects.keys() & {"customer", "zone"}:
            indicator, named_by = of_packs[figure]
            yield from explain_pack_index(release, db, indicator, replace(question, regulation=regulation or named_by))
        elif figure in of_customers and figure not in of_packs:
            question.customer()
            yield from explain_penalty(release, db, replace(question, regulation=regulation or of_customers[figure]))
        else:
            yield from explain_penalty(release, db, question)
