import warnings

import pytest


@pytest.fixture
def cl():
    """chainladder, the peer. It takes seconds to import, and its warnings are not ours."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import chainladder

        yield chainladder
