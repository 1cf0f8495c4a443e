"""Seeded damage to the stored sample files.

For a long run: python -m tests.formats.mutation SECONDS
"""

import io
import random
import re
import shutil
import sys
import tempfile
import time
import warnings
import zipfile
from itertools import count
from pathlib import Path

from hdg_exact import HdgError, load, load_partition, welfare
from hdg_exact.formats.loading import load_saved_rules
from tests.formats.helpers import GAME

STORED = Path(__file__).parent / "version1"
NAMES = sorted(path.name for path in STORED.iterdir())
PIECES = [
    *(bytes([byte]) for byte in b"\"',;:\t\n\r {}[]<>=%/#-.019e\\\0\xff\x81"),
    *b"null true NaN -1 0 1/0 1e999 1e-400 0,5 [] {} [[]] 99999999 \\ud800 \\u0000 02-Jan".split(),
    *b'name class peak group count order "count" "hdg" "k-tuple" "anonymous"'.split(),
    *b'1:2 "e" "d" "s"'.split(),
    *(text.encode() for text in ("½", "²", "٣", "\ufeff", "\u2028", "\u0301", "9" * 5000)),
]
_TOKEN = re.compile(rb'"[^"\n]*"|[\w/.%]+')


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        tokens, lines = list(_TOKEN.finditer(data)), data.split(b"\n")
        match rng.randrange(7):
            case 0:
                data = data[:at] + rng.choice(PIECES) + data[at:]
            case 1:
                data = data[:at] + data[at + rng.choice([1, 3, 20, 10**6]) :]
            case 2:
                data = data[:at] + data[other : other + 12] + data[at:]
            case 3:
                lines[rng.randrange(len(lines))] = rng.choice([b"", *lines])
                data = b"\n".join(lines)
            case _ if tokens:
                token = rng.choice(tokens)
                new = rng.choice([rng.choice(PIECES), rng.choice(tokens)[0]])
                data = data[: token.start()] + new + data[token.end() :]
    return data


def mutated_inside(data, rng):
    """Damage to a zip's bytes rarely gets past its checksums, so change a part of it."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        victim = rng.choice([rng.choice(old.namelist()), *["xl/worksheets/sheet1.xml"] * 3])
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), rng) if name == victim else old.read(name))
    return buffer.getvalue()


def is_read(name, seed, folder):
    """Whether the damaged file gives a usable result. The only other way out is an HdgError."""
    rng, data = random.Random(f"{name}-{seed}"), (STORED / name).read_bytes()
    for part in ("game.toi", "game.toi.dat") if name.startswith("game.toi") else ():
        shutil.copy(STORED / part, folder)
    damage = mutated_inside if name.endswith(".xlsx") and seed % 4 else mutated
    (folder / name).write_bytes(damage(data, rng))
    path = folder / name.removesuffix(".dat")
    try:
        with warnings.catch_warnings(action="ignore"):
            if name.startswith(("groups", "reply")):
                welfare(GAME, load_partition(GAME, path))
                load_saved_rules(path)
            else:
                game = load(path)
                welfare(game, [game.names])
    except HdgError as error:
        assert str(error).startswith(f"{path}: "), error
        return False
    return True


if __name__ == "__main__":
    crashes = 0
    with tempfile.TemporaryDirectory() as scratch:
        for seed in count(1000):
            for name in NAMES:
                try:
                    is_read(name, seed, Path(scratch))
                except Exception as error:
                    crashes += 1
                    print(name, seed, repr(error)[:200], flush=True)
            if time.process_time() > float(sys.argv[1]):
                break
    print(f"{(seed - 999) * len(NAMES)} files, {crashes} crashes")
    sys.exit(bool(crashes))
