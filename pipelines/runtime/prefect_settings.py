"""Prefect reads its settings when it is first imported, so these must be in the environment before then."""

import os

from warehouse.site import Site

_NO_OUTSIDE_HOSTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_RUNNER_AUTO_INSTALL_DEPENDENCIES": "false",
}
_DEFAULTS = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
}


def opt_out() -> None:
    os.environ.update(_NO_OUTSIDE_HOSTS)
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)


def keep_in(site: Site) -> None:
    opt_out()
    home = site.state / "prefect"
    home.mkdir(parents=True, exist_ok=True)
    os.environ.update(PREFECT_HOME=str(home), PREFECT_UI_STATIC_DIRECTORY=str(home / "ui"))
