"""Small files, and reading them with their warnings."""

import warnings
from fractions import Fraction

import openpyxl

from hdg_exact import Game, Result, load, welfare

CLEAN = [
    ["name", "class", "peak", "ranking", "approves"],
    ["Zoé", "French", "25%", "", ""],
    ["Iñigo", "Spanish", "", "2/3 = 1/2 > 1/3", ""],
    ["Luz", "Spanish", "", "", "1/2, 1/3"],
    ["Max", "French", "0.5", "", ""],
    ["Noé", "French", "1/3", "", ""],
]
GAME = Game(
    "hdg",
    ["French", "Spanish"],
    [
        {"name": "Zoé", "class": "French", "peak": "1/4"},
        {"name": "Iñigo", "class": "Spanish", "ranking": [["2/3", "1/2"], "1/3"]},
        {"name": "Luz", "class": "Spanish", "approves": ["1/2", "1/3"]},
        {"name": "Max", "class": "French", "peak": "1/2"},
        {"name": "Noé", "class": "French", "peak": Fraction(1, 3)},
    ],
)


def as_text(rows, mark=",", end="\n"):
    return "".join(mark.join(f'"{c}"' if mark in c else c for c in row) + end for row in rows)


def write(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(path, rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    if change:
        change(book, book.active)
    book.save(path)
    return path


def heard(action, *arguments, **keywords):
    """What the action returns, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        value = action(*arguments, **keywords)
    return value, "\n".join(str(warning.message) for warning in caught)


def quiet_load(path, **keywords):
    return heard(load, path, **keywords)[0]


def result_of(game, partition, **fields):
    fields = {"status": "found", "method": "test", "seconds": 0.0, "stability": "nash", **fields}
    score = welfare(game, partition) if partition else None
    return Result(game=game, partition=partition, welfare=score, **fields)
