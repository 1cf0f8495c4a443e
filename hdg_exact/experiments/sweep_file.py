"""Sweeps in TOML files, format hdg-sweep/2, and the presets."""

import json
import tomllib
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from hdg_exact.errors import InputError, place, unknown
from hdg_exact.experiments.functions import anchored
from hdg_exact.experiments.sizes import format_sizes
from hdg_exact.experiments.sweep import WORST, Sweep, heuristics, runs_any, settings_of
from hdg_exact.formats.exact_json import require_format
from hdg_exact.formats.files import PathLike, read_text

FORMAT, FORMAT_1 = "hdg-sweep/2", "hdg-sweep/1"
# What version 2 added, with the values that version 1 implies.
_ADDED: dict[str, object] = {"maximize": "welfare", "stability": None, "functions": {}}
_WITH_FUNCTIONS: tuple[str, ...] = ("families", "methods", "maximize", "functions")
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
_KEYS = tuple(field.name for field in fields(Sweep) if field.init)


def load_sweep(source: PathLike, **changes: Any) -> Sweep:
    """Read a sweep, or take a preset.

    Args:
        source: One of `PRESETS`, or a TOML file. If that names functions, their code is run.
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
        settings = _parse(read_text(source), Path(source).parent)
        preset = settings.pop("preset", None)
        if preset is not None and preset not in PRESETS:
            raise unknown("preset", preset, PRESETS)
        sweep = _over(_PRESETS[preset] if preset else {}, _merged(settings, changes))
    object.__setattr__(sweep, "_file", Path(source).resolve())
    return sweep


def format_sweep(sweep: Sweep) -> str:
    """The text of a file that `load_sweep` reads back, in the oldest version that can hold it."""
    settings = {k: v for k, v in settings_of(sweep).items() if k not in _ADDED or v != _ADDED[k]}
    is_new = settings.keys() & _ADDED or any(each.startswith(WORST) for each in sweep.methods)
    settings = {"format": FORMAT if is_new else FORMAT_1, **settings}
    for name, source in settings.pop("functions", {}).items():
        settings[f'functions."{name}"'] = source
    for key in ("sizes", "exact_sizes"):
        settings[key] = settings[key] and list(map(format_sizes, settings[key]))
    texts = {k: json.dumps(v, ensure_ascii=False) for k, v in settings.items() if v is not None}
    return "".join(f"{key} = {text}\n" for key, text in texts.items())


def _parse(text: str, folder: Path) -> dict[str, Any]:
    try:
        settings = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    is_old = "format" in settings and require_format(settings, "hdg-sweep", 2) == 1
    for key in filter(settings.__contains__, _WITH_FUNCTIONS):
        written = settings[key]
        if key in ("families", "methods") and isinstance(written, str):
            written = [word.strip() for word in written.split(",")]
        if is_old and ":" in str(written):  # so that such a file never runs code
            raise InputError(f'"{key}": a function needs format = "{FORMAT}"')
        settings[key] = anchored(written, folder)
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
    if "games" in given and "exact_games" not in given and not runs_any(sweep, heuristics(sweep)):
        return replace(sweep, exact_games=sweep.games)  # or the preset's would undo her choice
    return sweep


def _merged(settings: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    if all(isinstance(each.get("functions"), dict) for each in (settings, changes)):
        changes = changes | {"functions": settings["functions"] | changes["functions"]}
    # The exact sizes are a choice among the old sizes, so they go with them.
    return settings | ({"exact_sizes": None} if "sizes" in changes else {}) | changes
