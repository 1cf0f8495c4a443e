"""A certificate as a folder, format hdg-certificate/1."""

import os
import re
import shutil
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Any

from hdg_exact.certificates.certificate import PROOFS, Certificate, Proof, Tree
from hdg_exact.certificates.checker import MANIFEST_KEYS, MAX_BYTES, MAX_DIGITS, Rejected, fraction
from hdg_exact.certificates.formulas import ENCODINGS
from hdg_exact.errors import (
    InputError,
    TooLargeError,
    place,
    printable,
    quoted,
    require_known,
    unknown,
)
from hdg_exact.formats.exact_json import format_json, parse_json, require_format
from hdg_exact.formats.files import (
    PathLike,
    file_errors,
    read_text,
    replaceable,
    replacing,
    require_parent,
    reserve_output,
)
from hdg_exact.games.question import OBJECTIVES
from hdg_exact.games.rules import Rules
from hdg_exact.limits import MAX_FILE_BYTES

FORMAT = "hdg-certificate/1"
MANIFEST = "certificate.json"
_FILES = (MANIFEST, *(f"{name}.{kind}" for name in PROOFS for kind in ("cnf", "drat", "tree")))
_PROOF_FORMATS = (Tree.encoding, *ENCODINGS)


class Invalid(Exception):
    """The certificate does not show what it claims."""


def check_certificate_path(path: PathLike) -> None:
    """Refuse, before a long solve, a path where a certificate cannot go or would destroy work."""
    if not str(path):
        raise InputError("the certificate's folder needs a name")
    folder = Path(path)
    with place(path), file_errors("written"):
        require_parent(folder)
        if folder.exists() and not folder.is_dir():
            raise InputError("a certificate is a folder, and this is a file; choose another name")
        if not os.access(folder if folder.exists() else folder.parent, os.W_OK):
            raise InputError("cannot be written: the folder is read-only")
        for file in (folder, *(folder / name for name in _FILES)):
            reserve_output(file, "the certificate")
        taken = [name for name in _FILES if (folder / name).exists()]
        if taken and not _is_manifest(folder / MANIFEST):
            raise InputError(f"its file {taken[0]} would be lost; choose another folder")


def _is_manifest(path: Path) -> bool:
    with replaceable():
        return path.is_file() and '"hdg-certificate/' in read_text(path, "latin-1")[:100]


def require_storable(text: str) -> str:
    if len(text) > MAX_FILE_BYTES:
        raise TooLargeError(
            f"the proof would pass the limit of {MAX_FILE_BYTES // 2**20} MiB a file"
        )
    return text


def require_readable(certificate: Certificate) -> None:
    """Refuse numbers that `read_certificate` would not take back."""
    too_long = 10**MAX_DIGITS
    numbers = certificate.value, certificate.bound, *(certificate.prices or {}).values()
    if any(x and max(abs(x.numerator), x.denominator) >= too_long for x in numbers):
        raise TooLargeError(f"a number in the certificate would pass {MAX_DIGITS:,} digits")


def write_certificate(certificate: Certificate, path: PathLike) -> None:
    """No file is put in place until all are written, and the manifest goes last."""
    folder, texts = Path(path), {MANIFEST: _manifest(certificate)}
    for name, proof in certificate.proofs.items():
        texts |= proof.files(name)
    is_new = not folder.exists()
    with file_errors("written", path):
        folder.mkdir(exist_ok=True)
    try:
        with ExitStack() as files:
            for name, text in texts.items():
                files.enter_context(replacing(folder / name)).write_bytes(text.encode())
    except BaseException:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    for name in set(_FILES) - set(texts):
        (folder / name).unlink(missing_ok=True)


def _manifest(certificate: Certificate) -> str:
    rules, objective = certificate.rules, certificate.objective
    values = (
        *(FORMAT, certificate.game_hash, certificate.status, rules.notion.name),
        *(rules.min_size, rules.max_size, objective.name if objective else None),
        *(certificate.value, certificate.bound, certificate.deviators),
        *(certificate.partition, certificate.prices and dict(certificate.prices)),
        {name: proof.encoding for name, proof in certificate.proofs.items()},
    )
    lines = (f'  "{k}": {format_json(v)}' for k, v in zip(MANIFEST_KEYS, values, strict=True))
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_certificate(path: PathLike) -> Certificate:
    """A damaged certificate is `Invalid`. A missing or a newer one is an `InputError`."""
    manifest = Path(path, MANIFEST) if Path(path).is_dir() else Path(path)
    with place(manifest):
        _require_size(manifest, MAX_FILE_BYTES)
        text = read_text(manifest, "latin-1")
    try:
        document = parse_json(text)
        if not isinstance(document, dict):
            raise InputError(f"expected an object, not {quoted(document)}")
        if not _is_newer(document):
            return _from_document(document, manifest.parent)
    except InputError as error:
        raise Invalid(f"{printable(manifest.name)}: {error}") from None
    raise InputError(f"{printable(str(path))}: it is from a newer release; upgrade hdg-exact")


def _is_newer(document: dict[str, Any]) -> bool:
    if require_format(document, "hdg-certificate", 10**9) > 1:
        return True
    names = map(str, _field(document, "proofs", dict).values())
    return any(
        re.fullmatch(r"[a-z-]+/[0-9]+", name) and name not in _PROOF_FORMATS for name in names
    )


def _from_document(document: dict[str, Any], folder: Path) -> Certificate:
    require_known("key", MANIFEST_KEYS, *document)
    objective = _field(document, "objective", str | None)
    if objective is not None and objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    sizes = document.get("min_size"), document.get("max_size")
    prices = _field(document, "prices", dict | None)
    value, bound = (_field(document, key, str | None) for key in ("value", "bound"))
    certificate = Certificate(
        _field(document, "game", str),
        Rules.of(_field(document, "stability", str), *sizes),
        OBJECTIVES.get(objective),
        _field(document, "partition", list | None),
        _field(document, "deviators", int),
        None if value is None else _fraction(value),
        None if bound is None else _fraction(bound),
        None if prices is None else {name: _fraction(price) for name, price in prices.items()},
        {name: _proof(folder, name, encoding) for name, encoding in document["proofs"].items()},
    )
    if (status := _field(document, "status", str)) != certificate.status:
        raise InputError(f'"status" is {quoted(status)}, but the rest says "{certificate.status}"')
    return certificate


def _field(document: dict[str, Any], key: str, kind: Any) -> Any:
    if key not in document:
        raise InputError(f'"{key}" is missing')
    if isinstance(document[key], bool) or not isinstance(document[key], kind):
        raise InputError(f'"{key}" cannot be {quoted(document[key])}')
    return document[key]


def _fraction(written: object) -> Fraction:
    """A welfare over peaks has more digits than a game file's numbers may."""
    try:
        return fraction(written)
    except Rejected:
        raise InputError(f'expected a fraction like "7/10", not {quoted(written)}') from None


def _proof(folder: Path, name: str, encoding: object) -> Proof | Tree:
    require_known("proof", PROOFS, name)
    if not isinstance(encoding, str) or encoding not in _PROOF_FORMATS:
        raise unknown("encoding", encoding, _PROOF_FORMATS)
    if encoding == Tree.encoding:
        return Tree(_text(folder / f"{name}.tree", MAX_BYTES))
    return Proof(encoding, _text(folder / f"{name}.cnf"), _text(folder / f"{name}.drat"))


def _text(file: Path, most: int = MAX_FILE_BYTES) -> str:
    with place(file.name):
        _require_size(file, most)
        text = read_text(file)
        if not text.isascii():  # one wide character makes each copy four times as large
            raise InputError("a proof is ASCII text, and this is not")
        return text.replace("\r\n", "\n")


def _require_size(file: Path, most: int) -> None:
    with file_errors("read"):
        if file.stat().st_size > most:
            raise InputError(f"it is larger than the limit of {most // 2**20} MiB")
