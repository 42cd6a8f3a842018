from contextlib import closing

import pytest

from tests.support import Previewed


@pytest.fixture
def site(site):
    """These tests are about the models. Those that need a release or its checks ask for `site.published()`."""
    with closing(Previewed(site.root)) as previewed:
        yield previewed
