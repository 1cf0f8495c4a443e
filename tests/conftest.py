from hdg_exact.methods.compiler import compile_engine


def pytest_sessionstart(session):
    """Compile once, before xdist starts its workers, so that no test depends on the cache."""
    if not hasattr(session.config, "workerinput"):
        compile_engine()
