import pytest

from tests.unpublished import Unpublished


@pytest.fixture
def site(site):
    """These tests are about the models. Those that need a release or its checks ask for `site.published()`."""
    return Unpublished(site.root)
