import pytest

from hdg_exact.engine.support.parameters import Parameters


@pytest.fixture
def tune(monkeypatch):
    """Changes the engine's default settings, in this process."""

    def tune(**settings):
        for name, value in settings.items():
            assert name in Parameters.defaults
            monkeypatch.setitem(Parameters.defaults, name, value)

    return tune


@pytest.fixture(params=[1, 0], ids=["listed shapes", "shape families"])
def families(request, tune):
    """Small games list their shapes, unless told that none are few enough."""
    tune(shapes_per_block=request.param)
    return {} if request.param else {"model": "k-hdg"}
