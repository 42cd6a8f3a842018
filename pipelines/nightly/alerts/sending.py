"""Sending a message through apprise. A URL holds secrets, so none reaches a log or an error."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from schemas.errors import InputError, PassingError

_NEXT_URL = re.compile(r"[\s,]+(?=[A-Za-z][A-Za-z0-9]*://)")


@contextmanager
def _without_logs() -> Iterator[None]:
    """apprise and the libraries under it log addresses, each under its own name."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


@dataclass(frozen=True)
class Recipient:
    # As in "URL 2 of ALERTS".
    label: str
    url: str = field(repr=False)

    def send(self, title: str, body: str, *, is_trouble: bool) -> InputError | PassingError | None:
        """What went wrong, if anything did."""
        with _without_logs(), suppress(Exception):
            import apprise

            # The default asset would have each service fetch a logo from the web.
            service = apprise.Apprise(asset=apprise.AppriseAsset(image_url_mask="", image_url_logo=""))
            if not service.add(self.url):
                return InputError(f"{self.label} is not an apprise URL. Correct it.")
            # By default apprise leaves a long message whole, for the service to refuse.
            if "overflow=" not in self.url:
                service[0].overflow_mode = apprise.OverflowMode.SPLIT
            kind = apprise.NotifyType.WARNING if is_trouble else apprise.NotifyType.SUCCESS
            if service.notify(body, title, kind, body_format=apprise.NotifyFormat.TEXT):
                return None
        return PassingError(f"{self.label} did not take the message. Check the URL and its service.")


def recipients(variable: str) -> list[Recipient]:
    if not (urls := os.environ.get(variable, "").strip()):
        raise InputError(f"The environment variable {variable}, which [alerts] names, is not set. Set it.")
    return [Recipient(f"URL {number} of {variable}", url) for number, url in enumerate(_NEXT_URL.split(urls), 1)]
