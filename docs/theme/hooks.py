"""Lets MkDocs build pages that are written for the repository's own viewer.

A page may link to any file or folder of the repository by its relative path. The site gets a copy
of each under repository/, so it needs no address and can be read from a disk. A link that leads
nowhere, a missing anchor and a page outside the navigation are warnings, which fail a strict build.
"""
import base64
import json
import logging
import posixpath
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from markdown import Extension, Markdown
from markdown.inlinepatterns import SimpleTextInlineProcessor
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

COPIES = "repository"
LINK_UPWARDS = re.compile(r"(?<=\]\()\.\./[^)#\s]*")
LANGUAGES = {".cc": "cpp", ".h": "cpp", ".json": "json", ".py": "python", ".v": "coq"}
COPIED_AS_THEY_ARE = {".html", ".png", ".svg"}

log = logging.getLogger("mkdocs.hooks")


class Copy(File):
    """A page that shows a file or a folder from outside docs/."""

    def __init__(self, source: Path, config: Any) -> None:
        super().__init__(address_of(source, config), "", config.site_dir, False)
        self.abs_src_path = str(source)


class LiteralStar(Extension):  # type: ignore[misc]
    """The star of x* begins no emphasis, as in CommonMark."""

    def extendMarkdown(self, md: Markdown) -> None:
        md.inlinePatterns.register(SimpleTextInlineProcessor(r"(?<=\b[a-z])(?=\*)(\*)(?!\*)"),
                                   "literal_star", 65)


def root_of(config: Any) -> Path:
    return Path(config.docs_dir).resolve().parent


def address_of(source: Path, config: Any) -> str:
    ending = "" if source.suffix in COPIED_AS_THEY_ARE else ".md"
    return f"{COPIES}/{source.relative_to(root_of(config))}{ending}"


def outside_target(file: File, link: str, config: Any) -> Path | None:
    """Where a link leads, if that is in the repository and outside docs/."""
    target = (Path(file.abs_src_path).parent / link).resolve()
    is_outside = not target.is_relative_to(Path(config.docs_dir).resolve())
    return target if is_outside and target.is_relative_to(root_of(config)) else None


def anchor_of(heading: str, separator: str) -> str:
    """As GitHub makes it, so that one link serves both."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", separator)


def with_deeper_lists(text: str) -> str:
    """Python-Markdown continues a numbered item after four spaces, and CommonMark after three."""
    return re.sub(r"^\d\. .*\n(?:(?:   .*)?\n)*",
                  lambda item: item[0].replace("\n   ", "\n    "), text, flags=re.M)


def fenced(text: str, language: str) -> str:
    return f"````{language}\n{text.rstrip()}\n````\n\n"


def notebook_page(source: Path) -> str:
    text = ""
    for cell in json.loads(source.read_text())["cells"]:
        content = "".join(cell["source"])
        text += content + "\n\n" if cell["cell_type"] == "markdown" else fenced(content, "python")
        for output in cell.get("outputs", []):
            if image := output.get("data", {}).get("image/svg+xml"):
                encoded = base64.b64encode("".join(image).encode()).decode()
                text += f"![A plot](data:image/svg+xml;base64,{encoded})\n\n"
            else:
                text += fenced("".join(output.get("text") or output["data"]["text/plain"]),
                               "output")
    return text


def listing(source: Path) -> str:
    return fenced(source.read_text(), LANGUAGES.get(source.suffix, "text"))


def on_config(config: Any) -> None:
    config.markdown_extensions.append(LiteralStar())
    config.mdx_configs.setdefault("toc", {})["slugify"] = anchor_of


def on_files(files: Files, config: Any) -> None:
    for own in [file for file in files if file.src_uri.endswith((".py", ".pyc"))]:
        files.remove(own)
    targets = {outside_target(file, link, config) for file in files.documentation_pages()
               for link in LINK_UPWARDS.findall(Path(file.abs_src_path).read_text())}
    for target in sorted(each for each in targets if each and each.exists()):
        files.append(Copy(target, config))


def on_nav(nav: Any, files: Files, config: Any) -> None:
    listed = {page.file.src_uri for page in nav.pages}
    for file in files.documentation_pages():
        if not isinstance(file, Copy) and file.src_uri not in listed:
            log.warning("%s is not in the navigation of mkdocs.yml", file.src_uri)


def on_page_read_source(page: Page, config: Any) -> str | None:
    if not isinstance(page.file, Copy):
        return None
    source = Path(page.file.abs_src_path)
    if source.suffix == ".ipynb":
        return notebook_page(source)
    title = f"# {source.relative_to(root_of(config))}\n\n"
    if source.is_file():
        return title + listing(source)
    return title + "".join(f"## {each.name}\n\n{listing(each)}" for each in sorted(source.iterdir())
                           if each.is_file() and each.suffix in LANGUAGES)


def on_page_markdown(markdown: str, page: Page, config: Any, files: Files) -> str:
    def redirected(link: re.Match[str]) -> str:
        target = outside_target(page.file, link[0], config)
        if target is None:
            return link[0]
        return posixpath.relpath(address_of(target, config), posixpath.dirname(page.file.src_uri))

    if isinstance(page.file, Copy):
        return markdown
    return with_deeper_lists(LINK_UPWARDS.sub(redirected, markdown))


def on_env(env: Any, config: Any, files: Files) -> None:
    """Every page is rendered by now. MkDocs 1.4 checks neither anchors nor links to folders."""
    contents = {file.url: file.page.content or "" for file in files.documentation_pages()
                if file.page}
    known = {file.url for file in files}
    for file in files.documentation_pages():
        for link in re.findall(r'<a [^>]*?href="([^"]*)"', contents[file.url]):
            parts = urlsplit(link)
            if parts.scheme:
                continue
            target = file.url if not parts.path else posixpath.normpath(
                posixpath.join(posixpath.dirname(file.url), parts.path))
            if target not in known:
                log.warning("%s links to %s, which does not exist", file.src_uri, link)
            elif parts.fragment and target in contents and (
                    f'id="{unquote(parts.fragment)}"' not in contents[target]):
                log.warning("%s links to %s, which has no such anchor", file.src_uri, link)
