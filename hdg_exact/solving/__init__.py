"""Which methods run, when, and what their claims establish."""
