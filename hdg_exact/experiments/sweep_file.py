"""Sweeps in TOML files, format hdg-sweep/1, and the presets."""

import json
import tomllib
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from hdg_exact.errors import InputError, place, unknown
from hdg_exact.experiments.sizes import format_sizes
from hdg_exact.experiments.sweep import HEURISTICS, Sweep, runs_any
from hdg_exact.formats.exact_json import require_format
from hdg_exact.formats.files import PathLike, read_text

FORMAT = "hdg-sweep/1"
_PAPER = {"games": 1000, "time_limit": 30}
_PRESETS: dict[str, dict[str, Any]] = {
    "quick": {"sizes": "2..20 by 2", "games": 100, "exact_games": 10, "time_limit": 10},
    "equal-classes": {
        **_PAPER,
        "sizes": "2..50",
        "exact_sizes": "2..5, 10..30 by 5, 50",
        "exact_games": 50,
    },
    "red-share": {
        **_PAPER,
        "sizes": "0..25 of 50",
        "exact_sizes": "0..25 by 5 of 50",
        "exact_games": 20,
    },
}
PRESETS = tuple(_PRESETS)
_KEYS = tuple(field.name for field in fields(Sweep))


def load_sweep(source: PathLike, **changes: Any) -> Sweep:
    """Read a sweep, or take a preset.

    Args:
        source: One of `PRESETS`, or a TOML file.
        **changes: Keywords of `Sweep`, which override the source.

    Returns:
        The sweep.

    Raises:
        InputError: The preset is unknown, or the file or a value cannot be used.

    Examples:
        >>> from hdg_exact.experiments import load_sweep
        >>> load_sweep("quick", sizes="2..3").sizes
        ((2, 2), (3, 3))
    """
    if isinstance(source, str) and source in _PRESETS:
        return _over(_PRESETS[source], changes)
    if not Path(source).suffix and not Path(source).is_file():
        raise unknown("preset", str(source), PRESETS)
    with place(source):
        settings = _parse(read_text(source))
        preset = settings.pop("preset", None)
        if preset is not None and preset not in PRESETS:
            raise unknown("preset", preset, PRESETS)
        return _over(_PRESETS[preset] if preset else {}, _merged(settings, changes))


def format_sweep(sweep: Sweep) -> str:
    """The text of a file that `load_sweep` reads back."""
    settings = {"format": FORMAT, **vars(sweep)}
    for key in ("sizes", "exact_sizes"):
        settings[key] = settings[key] and list(map(format_sizes, settings[key]))
    return "".join(f"{key} = {json.dumps(v)}\n" for key, v in settings.items() if v is not None)


def _parse(text: str) -> dict[str, Any]:
    try:
        settings = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    if "format" in settings:
        require_format(settings, "hdg-sweep", 1)
    # The options have hyphens where the keys have underscores, so take both.
    keys = [key.replace("-", "_") for key in settings]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f'"{key}" is given twice')
    return {key: v for key, v in zip(keys, settings.values(), strict=True) if key != "format"}


def _over(preset: dict[str, Any], given: dict[str, Any]) -> Sweep:
    settings = _merged(preset, given)
    for key in settings:
        if key not in _KEYS:
            raise unknown("key", key, (*_KEYS, "preset"))
    if "sizes" not in settings:
        raise InputError('"sizes" is missing; give it, or a "preset"')
    sweep = Sweep(**settings)
    if "games" in given and "exact_games" not in given and not runs_any(sweep, HEURISTICS):
        return replace(sweep, exact_games=sweep.games)  # or the preset's would undo her choice
    return sweep


def _merged(settings: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    # The exact sizes are a choice among the old sizes, so they go with them.
    return settings | ({"exact_sizes": None} if "sizes" in changes else {}) | changes
