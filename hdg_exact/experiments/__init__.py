"""Sweeps over random games: the paper's heuristics beside the exact answers.

Attributes:
    METHODS: The methods that a `Sweep` runs by default.
    PRESETS: The sweeps that `load_sweep` knows by name.

Examples:
    >>> from hdg_exact.experiments import METHODS, PRESETS, load_sweep
    >>> PRESETS
    ('quick', 'equal-classes', 'red-share')
    >>> load_sweep("quick").methods == METHODS
    True
"""

from hdg_exact.experiments.runner import Experiment, run_experiment
from hdg_exact.experiments.summary import Estimate
from hdg_exact.experiments.sweep import METHODS, Sweep
from hdg_exact.experiments.sweep_file import PRESETS, load_sweep

__all__ = ["METHODS", "PRESETS", "Estimate", "Experiment", "Sweep", "load_sweep", "run_experiment"]
