"""The nightly run as a Prefect flow, for a team with its own Prefect server."""

from pipelines.flow.nightly_flow import FlowResult, nightly_flow

__all__ = ["FlowResult", "nightly_flow"]
