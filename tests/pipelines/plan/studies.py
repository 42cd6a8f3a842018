"""A switch study on a model, with no site."""

from types import SimpleNamespace

from pipelines.plan.clock import Clock
from pipelines.plan.switches.candidates import candidates_of
from pipelines.plan.switches.problem import Limits
from pipelines.plan.switches.study import Study
from schemas.frames import frame
from schemas.settings.network import Planning
from schemas.tables.records import CLEANED

NO_LIMITS = Limits()


def study_of(model, rows, objective):
    listed = frame(CLEANED["switch_candidates"].columns, [{"role": "switch"} | row for row in rows])
    return Study(model, candidates_of(listed, model, Planning(), priced=False), objective)


def solved(study, limits=NO_LIMITS, clock=None):
    """Its tables and its remarks."""
    clock = clock or Clock()
    problem, found = study.solve(limits, Planning(), clock, curve=False)
    tables = study.tables(problem, found)
    return tables, study.remarks(found, clock, tables["summary"]["gap"][0], is_late=not clock.left)


def released(model):
    """As much of a release as a page reads."""
    return SimpleNamespace(id="000001", settings=model.settings, packs=[], manifest={"regulations": []})
