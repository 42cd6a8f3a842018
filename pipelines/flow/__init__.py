"""The nightly run under Prefect. Nothing else imports Prefect."""

from pipelines.runtime.prefect_settings import opt_out

opt_out()
