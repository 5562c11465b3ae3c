"""Joins a version's manual, its chapters and its message pages into one document."""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from urllib.parse import quote, unquote

from ..errors import Problem, ToolError, Warn
from ..model.catalog import Message
from ..phrases import Voice, markdown
from ..sources import manuals
from ..sources.files import IMAGES
from ..sources.layout import CHAPTERS, PUBLISHED, STAGING
from ..sources.manuals import Text
from ..typegraph.names import short_digest, words
from . import outline

CONTENTS_DEPTH = 2

_ANCHOR = re.compile(r'<a id="([a-z0-9-]+)"></a>')
# The code span comes first, so that what looks like a link inside one is left alone.
_LINK = re.compile(
    r"(?P<code>(?<![\\`])(?P<ticks>`+)(?!`).+?(?<!`)(?P=ticks)(?!`))"
    r"|(?<!\\)(?P<image>!?)\[(?P<label>(?:\\.|`[^`\n]*`|[^]\\\[])*+)\]"
    r"\((?P<target><[^>\n]*>|[^\s)]*)(?P<title>\s+\"[^\"]*\")?\)"
    r"|<img\s[^>]*?src=[\"'](?P<source>[^\"']+)[\"'][^>]*>"
)
_REMOTE = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+:|//")


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass
class Handbook:
    front_matter: str
    before: str = ""
    """Up to the table of contents."""
    contents: list[Heading] = field(default_factory=list)
    after: str = ""
    images: dict[str, bytes] = field(default_factory=dict)
    """By the names under which they must lie beside it."""
    forgotten: list[str] = field(default_factory=list)
    """The pages that the manual does not include, which were added at the end."""
    sources: list[PurePosixPath] = field(default_factory=list)
    """The manual, and the chapters and images that it draws on."""


def assemble(
    manual: Text, pages: Mapping[Message, str], voice: Voice, warn: Warn
) -> Handbook:
    """`pages` holds the Markdown of each message of the version."""
    return _Assembler(pages, voice, warn).run(manual)


def survey(messages: Sequence[Message], warn: Warn) -> Handbook | None:
    """A version's handbook with blank pages, to see what its manual needs and lacks."""
    source, address = messages[0].source, messages[0].address
    manual = manuals.find_manual(source, address, warn) if address.app else None
    return (
        assemble(manual, dict.fromkeys(messages, "# -"), Voice(), warn)
        if manual
        else None
    )


class _Assembler:
    def __init__(self, pages: Mapping[Message, str], voice: Voice, warn: Warn) -> None:
        self.voice = voice
        self.warn = warn
        self.pages = {f"{m.address.name}.schema.md": page for m, page in pages.items()}
        message = next(iter(pages))
        self.source = message.source
        self.folder = manuals.published_folder(message.address)
        self.lines: list[tuple[str, Text | None, int]] = []  # With where each is from.
        self.headings: list[Heading] = []
        self.targets: dict[str, str] = {}  # From what a manual links to, to an anchor.
        self.images: dict[str, bytes] = {}
        self.sources: list[PurePosixPath] = []
        self.contents_at: int | None = None

    def run(self, manual: Text) -> Handbook:
        self.add_text(manual, 0, ())
        forgotten = [name for name in self.pages if name not in self.targets]
        for name in forgotten:
            self.add_page(name, 1)
        texts = [
            self.relink(text, origin, line) if origin else text
            for text, origin, line in self.lines
        ]
        # Without a marker, the contents follow the title.
        title = next((n for n, text in enumerate(texts) if text.startswith("\n#")), -1)
        cut = title + 1 if self.contents_at is None else self.contents_at
        listed = [h for h in self.headings[1:] if h.level <= CONTENTS_DEPTH]
        before, after = ("\n".join(half).strip() for half in (texts[:cut], texts[cut:]))
        return Handbook(
            outline.front_matter(manual.text),
            before,
            listed,
            after,
            self.images,
            forgotten,
            self.sources,
        )

    def add_text(
        self, text: Text, shift: int, including: tuple[PurePosixPath, ...]
    ) -> None:
        self.sources.append(text.path)
        for part in outline.parts(text.text):
            if part.kind == "heading":
                plain = re.sub(r"<[^>]*>|\]\([^)]*\)", "", part.text)
                anchor = self.add_heading(
                    part.level + shift, part.text, ["chapter", *words(plain)], text
                )
                slug = re.sub(r"[^\w\- ]", "", plain.lower()).replace(" ", "-")
                self.targets.setdefault(f"#{slug}", anchor)
            elif part.kind == "toc":
                self.contents_at = len(self.lines)
            elif part.kind == "include":
                self.include(
                    part.text, text, part.line, shift + 1, (*including, text.path)
                )
            else:
                self.lines.append(
                    (part.text, text if part.kind == "prose" else None, part.line)
                )
                for own in re.findall(r"<a (?:id|name)=\"([^\"]+)\"", part.text):
                    self.targets[f"#{own}"] = own

    def include(
        self,
        name: str,
        origin: Text,
        line: int,
        shift: int,
        including: tuple[PurePosixPath, ...],
    ) -> None:
        path = manuals.resolve(self.folder, name)
        if path is None or not path.is_relative_to(CHAPTERS):
            cause = f"the include {name!r} leads out of {CHAPTERS}/"
            raise ToolError(
                origin.problem(line, cause, "Name a message page or a chapter.")
            )
        if path in including or path.name in self.targets:
            self.warn(origin.problem(line, f"{name} is included already, so not here"))
        elif path.parent == self.folder and path.name in self.pages:
            self.add_page(path.name, shift)
        elif path in self.source.other_files and path.suffix == ".md":
            self.add_text(
                manuals.read_text(self.source, path, self.warn), shift, including
            )
        else:
            cause = f"{path} is not in the source, and is left out"
            if self.source.top in (PUBLISHED, STAGING) or path.parent == self.folder:
                self.warn(origin.problem(line, cause, "Correct the name."))
            else:
                remedy = f"Give the repository's root, which has {CHAPTERS}/."
                self.warn(Problem(self.source.files.label, cause, remedy))
            note = self.voice.say("handbook.missing", name=markdown.code(path.name))
            self.lines.append((f"\n> {note}\n", None, 0))

    def add_page(self, name: str, shift: int) -> None:
        """Its anchors get its name in front, since every page has the same ones."""
        prefix = "-".join(["message", *words(name.removesuffix(".schema.md"))]).lower()
        own = set(_ANCHOR.findall(self.pages[name]))

        def link(found: re.Match[str]) -> str:
            inner = (found["target"] or "").removeprefix("#")
            return (
                f"[{found['label']}](#{prefix}--{inner})" if inner in own else found[0]
            )

        for part in outline.parts(self.pages[name]):
            text = part.text
            if part.kind != "code":
                text = _ANCHOR.sub(rf'<a id="{prefix}--\1"></a>', _LINK.sub(link, text))
            if part.kind != "heading":
                self.lines.append((text, None, 0))
            elif name in self.targets:
                self.lines.append(
                    (f"\n{'#' * min(part.level + shift, 6)} {text}\n", None, 0)
                )
            else:
                self.targets[name] = self.add_heading(
                    part.level + shift, text, [prefix], None
                )

    def add_heading(
        self, level: int, text: str, stem: list[str], origin: Text | None
    ) -> str:
        wanted = anchor = "-".join(stem).lower()
        while any(heading.anchor == anchor for heading in self.headings):
            anchor = f"{wanted}-{len(self.headings)}"
            wanted = anchor
        label = re.sub(
            r"<a [^>]*></a>", "", _LINK.sub(lambda f: f["label"] or f[0], text)
        )
        self.headings.append(Heading(level, label, anchor))
        self.lines.append(
            (f'\n{"#" * min(level, 6)} <a id="{anchor}"></a>{text}\n', origin, 0)
        )
        return anchor

    def relink(self, text: str, origin: Text, first_line: int) -> str:
        """Point each link and image of hand-written text at something that is there."""

        def replace(found: re.Match[str]) -> str:
            if found["code"]:
                return found[0]
            label = found["label"] or ""
            written = html.unescape(found["source"] or found["target"]).strip("<>")
            target = unquote(written)
            if _REMOTE.match(written):  # A remote image would be a request to its host.
                return f"[{label or markdown.text(written)}](<{written}>)"
            is_image = bool(found["image"] or found["source"])
            if is_image and (name := self.add_image(target, origin)):
                return f"![{label}]({quote(name)})"
            key = target if target.startswith("#") else target.partition("#")[0]
            if not is_image and (anchor := self.targets.get(key.removeprefix("./"))):
                return f"[{label}](#{anchor})"
            line = first_line + text.count("\n", 0, found.start())
            cause = f"{target!r} leads nowhere, so only its label is kept"
            self.warn(origin.problem(line or 1, cause, "Correct the link."))
            return label

        return _LINK.sub(replace, text)

    def add_image(self, target: str, origin: Text) -> str | None:
        for path in manuals.existing(
            self.source, target, origin.path.parent, self.folder
        ):
            if path.suffix.lower() in IMAGES:
                content, name = self.source.files.read(path), path.name
                if self.images.get(name, content) != content or name.endswith(
                    ".schema.svg"
                ):
                    name = f"{path.stem}-{short_digest(str(path))}{path.suffix}"
                self.images[name] = content
                self.sources.append(path)
                return name
        return None
