"""The same paragraphs as plain text or as LaTeX that needs no package."""

from collections.abc import Iterable, Sequence
from textwrap import fill

from hdg_exact.errors import printable
from hdg_exact.formats.latex import escaped

_WIDTH = 100
_DEEPEST = 12  # further indentation would leave no room for words


class Markup:
    """Plain text. Only `escaped` and `name` take users' words; the rest take marked-up ones."""

    def escaped(self, text: str) -> str:
        return printable(text)

    def name(self, text: str) -> str:
        return printable(text)

    def quoted(self, text: str) -> str:
        return f'"{text}"'

    def bold(self, text: str) -> str:
        return text

    def stressed(self, text: str) -> str:
        return text

    def subscripted(self, letter: str, number: int) -> str:
        return f"{letter}{number}"

    def paragraph(self, text: str, depth: int = 0, *, hanging: bool = False) -> str:
        indent = "  " * min(depth, _DEEPEST)
        return fill(
            text,
            _WIDTH,
            initial_indent=indent,
            subsequent_indent=indent + "    " * (hanging or depth > 0),
            break_long_words=False,
            break_on_hyphens=False,
        )

    def document(self, blocks: Iterable[Sequence[str]]) -> str:
        return "\n\n".join(map("\n".join, blocks))


class _Latex(Markup):
    """Paragraphs are indented by hand, since LaTeX's lists nest only four deep."""

    def escaped(self, text: str) -> str:
        return escaped(text)

    def name(self, text: str) -> str:
        # Upright, a name such as "a" would read as a word.
        return rf"\textit{{{escaped(text)}}}"

    def quoted(self, text: str) -> str:
        return f"``{text}''"

    def bold(self, text: str) -> str:
        return rf"\textbf{{{text}}}"

    def stressed(self, text: str) -> str:
        return rf"\emph{{{text}}}"

    def subscripted(self, letter: str, number: int) -> str:
        return f"${letter}_{{{number}}}$"

    def paragraph(self, text: str, depth: int = 0, *, hanging: bool = False) -> str:
        hang = r"\hangindent=1.5em " * (hanging or depth > 0)
        return rf"\leftskip={min(depth, _DEEPEST)}em {hang}{text}\par"

    def document(self, blocks: Iterable[Sequence[str]]) -> str:
        body = "\n\\medskip\n".join(map("\n".join, blocks))
        return f"\\par\\begingroup\\raggedright\n{body}\n\\endgroup"


PLAIN, LATEX = Markup(), _Latex()
