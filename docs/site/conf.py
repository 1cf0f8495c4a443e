"""Sphinx's settings for the manual. `scripts/manual` builds it from the repository's own pages."""

import re
from pathlib import Path

from click.testing import CliRunner
from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.addnodes import pending_xref

from hdg_exact import __version__
from hdg_exact.cli.main import cli

ROOT = Path(__file__).parents[2]

project, release = "hdg-exact", __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["README.md", "docs/**", "encodings/*.md", "instances/**.md"]
exclude_patterns = [".*", "build"]

myst_heading_anchors = 4
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_output_stderr = "warn"

default_role = "py:obj"  # so that `solve` in a docstring is a link
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
add_module_names = False
maximum_signature_line_length = 88
python_display_short_literal_types = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_keyword = False
smartquotes = False  # it would turn --option into a dash

html_theme = "furo"
html_title = f"{project} {release}"
html_extra_path = ["index.html"]
html_static_path = html_css_files = ["manual.css"]
html_show_copyright = html_copy_source = False


def add_navigation(app, page, source):
    """The sidebar follows the first page's sections, and any other page comes last."""
    if page != root_doc:
        return
    left = {name for name in app.env.found_docs if name != page}
    for heading, text in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", source[0], re.M):
        links = re.findall(r"\]\(([^)#]+)\.(?:md|ipynb)\)", text)
        paths = [(ROOT / "docs" / link).resolve().relative_to(ROOT).as_posix() for link in links]
        source[0] += _toctree(heading, [path for path in dict.fromkeys(paths) if path in left])
        left -= set(paths)
    source[0] += _toctree("More", sorted(name for name in left if not _index_of(name)))


def add_subpages(app, page, source):
    """A page that stands for a folder has the folder's other pages beneath it."""
    below = sorted(name for name in app.env.found_docs if _index_of(name) == page)
    source[0] += _toctree("", sorted(below, key=lambda name: source[0].find(Path(name).name + ".")))


def _index_of(page):
    """The README of the page's folder, unless that is the page itself."""
    index = Path(page).with_name("README")
    is_below = index != Path(page) and (ROOT / index).with_suffix(".md").exists()
    return index.as_posix() if is_below else None


def _toctree(caption, pages):
    entries = "".join("Install and run </README>\n" if p == "README" else f"/{p}\n" for p in pages)
    title = f":caption: {caption}\n" if caption else ""
    return f"\n```{{toctree}}\n:hidden:\n{title}\n{entries}```\n" if pages else ""


def add_help_pages(app, page, source):
    if page == "docs/commands":
        for name in cli.list_commands(None):
            text = CliRunner().invoke(cli, [name, "--help"], catch_exceptions=False).stdout
            source[0] += f"\n## `{name}`\n\n```text\n{text}```\n"


def link_folders(app, doctree):
    """A folder of the repository has no page in the site, so its name stays as plain text."""
    for link in list(doctree.findall(pending_xref)):
        if (
            link["reftype"] == "myst"
            and (ROOT / Path(app.env.docname).parent / link["reftarget"]).is_dir()
        ):
            link.replace_self(nodes.inline("", "", *link.children))


def setup(app):
    for kind in ("csv", "tree"):  # the tests find these blocks by their kind
        app.add_lexer(kind, TextLexer)
    app.connect("source-read", add_navigation)
    app.connect("source-read", add_subpages)
    app.connect("source-read", add_help_pages)
    app.connect("doctree-read", link_folders)
