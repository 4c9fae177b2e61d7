import pytest

import browser
from built import HTML


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def site():
    with browser.serving(HTML) as address:
        yield address
