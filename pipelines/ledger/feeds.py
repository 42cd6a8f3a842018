"""How old each feed is. No news must not read as perfect reliability."""

from dataclasses import dataclass
from datetime import date, timedelta

from pipelines.ledger.deliveries import Delivery
from schemas.datasets import BILLING, DATASETS
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.settings import Settings


@dataclass(frozen=True)
class Feed:
    dataset: str
    last_delivery_at: str
    newest_record: str | None
    # When that record arrived. A system that sends the same old rows every night does not move it.
    advanced_at: str

    def silent_from(self, settings: Settings) -> date | None:
        """None for a feed that is not expected to go on."""
        quality, closed_on = settings.quality, settings.utility.observed_to
        if DATASETS[self.dataset].dated_by is None or (closed_on and closed_on < settings.today()):
            return None
        patience = quality.billing_silent_days if self.dataset == BILLING.name else quality.silent_days
        return date.fromisoformat(self.advanced_at[:10]) + timedelta(days=patience + 1)

    def silence(self, settings: Settings) -> Finding | None:
        since = self.silent_from(settings)
        if since is None or since > settings.today():
            return None
        message = Message("feed_silent", dataset=self.dataset, day=self.advanced_at[:10])
        return Finding("feed_silent", message, self.dataset)


def describe(newest_records: dict[Delivery, str | None]) -> list[Feed]:
    feeds = []
    for dataset in DATASETS:
        if own := {delivery: day for delivery, day in newest_records.items() if delivery.dataset == dataset}:
            newest = max(filter(None, own.values()), default=None)
            advanced_at = min(delivery.received_at for delivery, day in own.items() if day == newest)
            feeds.append(Feed(dataset, max(delivery.received_at for delivery in own), newest, advanced_at))
    return feeds
