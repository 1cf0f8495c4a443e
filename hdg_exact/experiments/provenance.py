"""Keeps rows from different versions of a user's function out of one table."""

from collections.abc import Iterable, Mapping

from hdg_exact.errors import InputError, quoted
from hdg_exact.experiments.digests import digest
from hdg_exact.experiments.rows import Key, Row
from hdg_exact.experiments.sizes import format_sizes
from hdg_exact.experiments.sweep import Setting, Sweep, promised


class Provenance:
    def __init__(self, sweep: Sweep) -> None:
        """Made before the functions are called, since that may change the values that they name."""
        self._codes = {
            name: f"{name}@{digest(own.function, name in sweep.methods and promised(sweep, name))}"
            for name, own in sweep.functions.items()
        }
        self._games: dict[tuple[Setting, int], str] = {}

    def current(self, rows: Mapping[Key, Row], redo_changed: bool) -> dict[Key, Row]:
        """The earlier rows that may stay."""
        changed = {key: names for key, row in rows.items() if (names := self._changed(row))}
        if changed and not redo_changed:
            names = sorted({name for each in changed.values() for name in each})
            raise InputError(
                f"{len(changed):,} row(s) come from another version of "
                f"{' and '.join(map(quoted, names))}: its code, a value that it uses, or the "
                "stability has changed. Choose another name or folder, or replace them with "
                "--redo-changed (in Python, redo_changed=True)"
            )
        kept = {key: row for key, row in rows.items() if key not in changed}
        self._require_same_games(kept.values())
        return kept

    def stamped(self, rows: list[Row]) -> list[Row]:
        if not self._codes:
            return rows
        self._require_same_games(rows)
        return [row._replace(code=" ".join(self._own(row).values()) or None) for row in rows]

    def _own(self, row: Row) -> dict[str, str]:
        names = row.setting.family, row.method, row.setting.objective
        return {name: self._codes[name] for name in names if name in self._codes}

    def _changed(self, row: Row) -> list[str]:
        return [
            name for name, code in self._own(row).items() if code not in (row.code or "").split()
        ]

    def _require_same_games(self, rows: Iterable[Row]) -> None:
        """Ratios pair the rows of one seed, and each method's task makes the game anew."""
        for row in rows:
            if row.game and self._games.setdefault((row.setting, row.seed), row.game) != row.game:
                raise InputError(
                    f"{quoted(row.setting.family)} gave two different games for the sizes "
                    f"{format_sizes(row.setting.sizes)} and the seed {row.seed}; let it depend on "
                    "nothing else, such as by random.Random(seed)"
                )
