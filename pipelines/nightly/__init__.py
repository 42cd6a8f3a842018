"""The nightly run: its steps, serving it on a schedule, and telling how it went."""

from pipelines.nightly.sequence import Outcome, StepRunner, directly, preview, run

__all__ = ["Outcome", "StepRunner", "directly", "preview", "run"]
