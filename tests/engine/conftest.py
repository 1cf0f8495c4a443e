import pytest


@pytest.fixture(params=[1, 0], ids=["listed shapes", "frames by size"])
def frames(request, monkeypatch):
    """Small games list their shapes, unless told that none are few enough."""
    monkeypatch.setattr("hdg_exact.engine.table._SHAPES_PER_BLOCK", request.param)
    return {} if request.param else {"model": "k-hdg"}
