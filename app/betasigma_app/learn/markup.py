"""Markdown with LaTeX formulas, as HTML.

Formulas become MathML, which browsers typeset and screen readers speak with no script or font to fetch.
"""

from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml import exceptions
from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from betasigma.errors import InputError

# The converter's errors share no base class, and an unfinished formula exhausts its tokens.
FORMULA_ERRORS: tuple[type[Exception], ...] = (
    *(kind for kind in vars(exceptions).values() if isinstance(kind, type) and issubclass(kind, Exception)),
    StopIteration,
    IndexError,
)


def typeset(latex: str, options: dict[str, Any]) -> str:
    try:
        formula = convert_to_element(latex, display="block" if options["display_mode"] else "inline")
    except FORMULA_ERRORS as error:
        raise InputError(
            f"the formula ${latex}$ cannot be typeset. Check its braces and commands."
        ) from error
    for element in formula.iter():
        for attribute in ("href", "style"):
            element.attrib.pop(attribute, None)
    # The converter writes symbols as character references. Everything else stays escaped.
    return tostring(formula, encoding="unicode").replace("&amp;#x", "&#x")


# Without images and raw HTML, a lesson can neither run a script nor fetch from another site.
MARKDOWN = (
    MarkdownIt("commonmark", {"html": False, "typographer": True})
    .enable(["table", "smartquotes"])
    .disable("image")
    .use(dollarmath_plugin, renderer=typeset, allow_labels=False, allow_space=False)
)


def to_html(markdown: str) -> str:
    return str(MARKDOWN.render(markdown))
