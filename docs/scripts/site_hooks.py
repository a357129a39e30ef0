"""MkDocs hooks that make a site of pages that are written to be read on a git host.

The site has the repository's layout, with the README as its home page, so every relative link holds in both.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[2]
API_PAGE = "docs/api.md"
API_ENTRY = re.compile(r"^- \[`(\w+)`\]\(\.\./([\w/]+)\.py\).*$", re.MULTILINE)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The theme's files, the pages, and every file of the repository that their links lead to."""
    site = Files(file for file in files if file.src_dir != config.docs_dir)
    wanted = ["README.md", *(f"docs/{file.src_uri}" for file in files.documentation_pages())]
    for path in wanted:  # which grows
        if path.startswith("../") or path in site.src_uris or not (ROOT / path).is_file():
            continue  # MkDocs reports a link that leads nowhere
        site.append(
            File(
                path, str(ROOT), config.site_dir, config.use_directory_urls, inclusion=InclusionLevel.INCLUDED
            )
        )
        if path.endswith(".md"):
            targets = re.findall(
                r"\]\(([^)#\s]+)", _expanded(path, (ROOT / path).read_text(encoding="utf-8"))
            )
            wanted += [posixpath.normpath(posixpath.join(path, "..", target)) for target in targets]
    return site


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    return _expanded(page.file.src_uri, markdown)


def on_page_content(html: str, **_: object) -> str:
    """A git host needs a backslash before a bar in a table's code, and Python-Markdown would show it."""
    return re.sub(r"<table>.*?</table>", lambda table: table[0].replace(r"\|", "|"), html, flags=re.DOTALL)


def _expanded(path: str, markdown: str) -> str:
    """On the API page, each link to a name's source gives way to that name's docstring."""
    return API_ENTRY.sub(_directive, markdown) if path == API_PAGE else markdown


def _directive(entry: re.Match[str]) -> str:
    """A dataclass is a record that only the package makes, so its constructor is not shown."""
    name, module = entry.groups()
    is_record = re.search(
        rf"@dataclass.*\nclass {name}\b", (ROOT / f"{module}.py").read_text(encoding="utf-8")
    )
    options = f"    options: {{merge_init_into_class: {not is_record}}}"
    return f"::: {module.replace('/', '.')}.{name}\n{options}\n"
