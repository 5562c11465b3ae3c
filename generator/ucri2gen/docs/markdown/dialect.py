"""Sets up markdown-it for GitHub's dialect of Markdown."""

from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from mdit_py_plugins.footnote import footnote_plugin


def new_parser(renderer: type[RendererHTML] = RendererHTML) -> MarkdownIt:
    """Return a new parser, whose rules the caller may change."""
    # With its default of 20, markdown-it drops all text from a list's tenth level on.
    parser = MarkdownIt("commonmark", {"maxNesting": 100}, renderer_cls=renderer)
    return parser.enable(["table", "strikethrough"]).use(footnote_plugin, inline=False)
