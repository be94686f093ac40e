"""For the site: the README, the changelog and the examples as pages, and docstrings' examples."""

import re
from pathlib import Path

from griffe import Extension
from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
LANGUAGES = {".py": "python", ".uvl": "text"}


def on_files(files, config):
    pages = {"index.md": ROOT / "README.md", "CHANGELOG.md": ROOT / "CHANGELOG.md"}
    for name, path in pages.items():
        text = path.read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, name, content=text))
    for path in sorted((ROOT / "examples").iterdir()):
        if language := LANGUAGES.get(path.suffix):
            text = f"# {path.name}\n\n```{language}\n{path.read_text(encoding='utf-8')}```\n"
            files.append(File.generated(config, f"examples/{path.name}.md", content=text))
    return files


def on_page_markdown(markdown, **context):
    return re.sub(r"\]\((?:\.\./)?examples/(\w+\.\w+)\)", r"](examples/\1.md)", markdown)


class FencedExamples(Extension):
    """An example is the last paragraph of its docstring. Markdown would take it for a quotation."""

    def on_instance(self, *, obj, **context):
        if obj.docstring:
            text = obj.docstring.value
            obj.docstring.value = re.sub(r"(?ms)^>>> .*", r"```pycon\n\g<0>\n```", text)

    def on_function_instance(self, *, func, **context):
        """`Solver` takes unknown keywords only to refuse them with a hint."""
        if "unknown" in func.parameters:
            del func.parameters["unknown"]
