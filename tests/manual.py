"""The examples of the manual's pages, today's or a release's, and how to run them."""

import re
import shlex
from pathlib import Path

import varignon

BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)


def pages_in(checkout):
    return [checkout / "README.md", *sorted((checkout / "docs").glob("*.md"))]


def commands_in(code):
    return [shlex.split(line, comments=True) for line in code.replace("\\\n", " ").splitlines()]


def examples(page):
    return examples_in(page.read_text(encoding="utf-8"))


def examples_in(text):
    """Files, Python, specs, and the shell blocks that hold only `varignon` commands."""
    for block in BLOCK.finditer(text):
        name, language, code = block.groups()
        commands = commands_in(code) if language == "sh" else []
        is_ours = commands and all(words[:1] == ["varignon"] for words in commands)
        if name or language in ("python", "spec") or is_ours:
            yield block


def run_examples(page, cli):
    """In order, since a block may use the names and the files of those before it."""
    scope = {"__name__": "__main__"}
    for block in examples(page):
        name, language, code = block.groups()
        if name:
            Path(name).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, scope)
        elif language == "spec":
            assert all(varignon.compose(line) for line in code.splitlines())
        else:
            assert all(cli(*words[1:]).out for words in commands_in(code))
