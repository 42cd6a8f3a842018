"""Watching a run, and telling each recipient what has changed since the last message that reached it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from pipelines.nightly.alerts.sending import recipients
from pipelines.nightly.alerts.troubles import FAILED, Troubles, of_failed_copy, of_failure, of_release
from pipelines.nightly.run_record import KILLED, hanging, last_run
from pipelines.runtime.console import plain, show
from schemas.errors import InputError
from schemas.toml_file import read_toml
from warehouse.files import read_json_if_sound, write_json
from warehouse.release.releases import Release
from warehouse.site import Site, SiteBusyError

_FILE = "alerts.json"
_LINES_SENT, _LINE_CHARACTERS = 8, 700


def _message(site: Site, before: Troubles, now: Troubles) -> tuple[str, bool] | None:
    """The text, and whether it tells of a new trouble."""
    new = [text for key, (text, _) in now.items() if key not in before]
    going_on = {over for _, over in now.values()}
    lines = new + list(dict.fromkeys(over for _, over in before.values() if over and over not in going_on))
    if not lines:
        return None
    # A message ends with its remedy, so a long one loses its middle.
    half = _LINE_CHARACTERS // 2
    shown = [line if len(line) <= _LINE_CHARACTERS else f"{line[:half]} ... {line[-half:]}" for line in lines]
    more = [f"And {len(lines) - _LINES_SENT:,} more."] if len(lines) > _LINES_SENT else []
    return plain("\n".join([*shown[:_LINES_SENT], *more, f"Site: {site.root}"])), bool(new)


@dataclass
class Watch:
    site: Site
    # Once there is one, only its copy can still fail.
    release: Release | None = None

    def _settings(self, state: dict[str, Any]) -> tuple[str | None, str]:
        """The variable and the utility's name. Broken settings are a trouble to tell, so this takes what it can."""
        try:
            values = read_toml(self.site.settings_file)
            variable, name = values.get("alerts", {}).get("url_env"), values.get("utility", {}).get("name")
        except (InputError, AttributeError):
            variable, name = state.get("variable"), state.get("name")
        is_a_name = isinstance(variable, str) and variable.isidentifier()
        return variable if is_a_name else None, str(name or self.site.root.name)

    def _tell(self, troubles_given: Callable[[Troubles], Troubles]) -> list[str]:
        state = read_json_if_sound(self.site.state / _FILE)
        variable, name = self._settings(state)
        if variable is None:
            return []
        told, faults = dict[str, Troubles](), []
        for recipient in recipients(variable):
            before = told[recipient.label] = state.get("told", {}).get(recipient.label, {})
            message = _message(self.site, before, now := troubles_given(before))
            title = f"gridledger, {name}: {'needs attention' if message and message[1] else 'recovered'}"
            if message and (fault := recipient.send(title, message[0], is_trouble=message[1])):
                faults.append(str(fault))
            else:
                told[recipient.label] = now
        with suppress(OSError):  # a full disk may be the trouble
            write_json(self.site.state / _FILE, {"variable": variable, "name": name, "told": told})
        return faults

    def tell(self, troubles_given: Callable[[Troubles], Troubles]) -> list[str]:
        """Takes the troubles that are known, and gives those of now. Returns notices, and never raises."""
        try:
            faults = self._tell(troubles_given)
        except Exception as error:
            faults = [str(error) if isinstance(error, InputError) else f"{type(error).__name__} in the alerts."]
        return [f"An alert was not sent. {fault}" for fault in faults]

    def failed(self, message: str) -> None:
        """A run that made no release says nothing about the other troubles, so they stay as they were."""

        def with_failure(before: Troubles) -> Troubles:
            if self.release:
                return of_release(self.release, self.site.settings()) | of_failed_copy(message)
            return {key: texts for key, texts in before.items() if not key.startswith(FAILED)} | of_failure(message)

        show(*self.tell(with_failure), error=True)

    def succeeded(self, release: Release) -> list[str]:
        return self.tell(lambda before: of_release(release, self.site.settings()))


@contextmanager
def watching(site: Site) -> Iterator[Watch]:
    """A run that is killed or hangs cannot tell of it, so the next one does."""
    watch, previous = Watch(site), last_run(site)
    if previous.get("message") == KILLED:
        watch.failed(KILLED)
    try:
        yield watch
    except SiteBusyError:
        if trouble := hanging(previous):
            watch.failed(trouble)
        raise
    except Exception as error:
        watch.failed(str(error) or type(error).__name__)
        raise


def send_trial(site: Site) -> int:
    """Gives the number of recipients."""
    if (alerts := (settings := site.settings()).alerts) is None:
        raise InputError(f'{site.settings_file} has no [alerts] section. Add one, with url_env = "NAME".')
    every = recipients(alerts.url_env)
    title, body = f"gridledger, {settings.utility.name}: a trial", f"Alerts reach you.\nSite: {site.root}"
    if faults := [fault for one in every if (fault := one.send(title, body, is_trouble=False))]:
        raise type(faults[0])("\n".join(map(str, faults)))
    return len(every)
