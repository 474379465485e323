import re

from tests.workflow.conftest import CHECKOUT

PAGES = sorted(
    str(page.relative_to(CHECKOUT))
    for pattern in ("*.md", "docs/*.md", "config/*.md", "tests/reference/*.md")
    for page in CHECKOUT.glob(pattern)
)


def text_of(page):
    return (CHECKOUT / page).read_text(encoding="utf-8")


def blocks(page, *languages):
    """List the language and the code of a page's fenced blocks, in order."""
    found = re.findall(r"^```(\w+)\n(.*?)^```$", text_of(page), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]
