from hdg_exact.methods.compiler import warm_up


def pytest_sessionstart(session):
    """Compile once, before xdist starts its workers, so that no test depends on the cache."""
    if not hasattr(session.config, "workerinput"):
        warm_up()
