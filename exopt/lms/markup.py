"""Blocks as an LMS shows them: `\\( \\)` for MathJax, figures as files, and no stylesheet."""

import hashlib
import re
from collections.abc import Callable
from html import escape
from xml.etree.ElementTree import Element, SubElement, tostring

from exopt.lms.forms import Hole, Slot
from exopt.render.document import Box, Inline, Picture, Table
from exopt.render.html import Html
from exopt.render.latex_text import spelt_out
from exopt.render.mathml import to_mathml
from exopt.render.svg import to_svg
from exopt.render.text import CONTROLS, inline_text
from exopt.render.views import tex

_LOOKS = {
    "centre": "text-align:center",
    "right": "text-align:right",
    "shaded": "background:#e2ecf6",
    "boxed": "background:#e2ecf6;outline:2px solid;outline-offset:-3px",
    **{f"rule-{side}": f"border-{side}:1px solid" for side in ("top", "bottom", "left", "right")},
}
_BRACES = {"\\{": "\\lbrace ", "\\}": "\\rbrace "}
_TOKEN = re.compile(r"\\text(?:bf|it|rm)?\{(?:\\.|[^{}\\])*\}|\\.|\{(?=[0-9]*:)")


class LmsHtml(Html):
    """`gap` writes a box, and `folder` is how the LMS names the place of the figures."""

    def __init__(self, gap: Callable[[Slot], str] = lambda slot: "", folder: str = "") -> None:
        super().__init__(top=3)
        self.gap = gap
        self.folder = folder
        self.figures: dict[str, bytes] = {}  # by file name

    def inline(self, inline: Inline) -> str:
        if not isinstance(inline, Hole):
            return super().inline(inline)
        slot = inline.slot
        if not slot.given:
            return self.gap(slot)
        if slot.options:
            return self.text(slot.options[slot.value])
        if slot.value is None or isinstance(slot.value, str):
            return self.math((slot.value or r"\emptyset").replace("inf", r"\infty"))
        return self.math(tex.value(slot.value))

    def text(self, text: str) -> str:
        """Braces would be read as Moodle's gaps, and `\\(` or `$$` as mathematics."""
        text = escape(CONTROLS.sub("", text), quote=False)
        text = re.sub(r"(\\|\$(?=\$))", r"\1<span></span>", text)
        return text.replace("{", "&#123;").replace("}", "&#125;")

    def math(self, latex: str) -> str:
        to_mathml(latex)
        return f"\\({escape(_TOKEN.sub(_for_mathjax, spelt_out(latex)), quote=False)}\\)"

    def formula(self, latex: str) -> str:
        content = self.math(f"\\displaystyle {latex}")
        return f"<p{self.style('text-align:center')}>{content}</p>"

    def picture(self, picture: Picture) -> str:
        caption = inline_text(picture.caption)
        image = to_svg(picture.figure, caption).encode()
        name = f"figure-{hashlib.sha256(image).hexdigest()[:12]}.svg"
        self.figures[name] = image
        alternative = escape(caption).replace("{", "&#123;").replace("}", "&#125;")
        tag = f'<img src="{self.folder}{name}" alt="{alternative}"{self.style("max-width:100%")}/>'
        return f"<p{self.style('text-align:center')}>{tag}<br/>{self.inlines(picture.caption)}</p>"

    def box(self, box: Box) -> str:
        look = self.style("border:1px solid;padding:0.5em 0.8em;margin:1em 0")
        return f"<div{look}>{self.blocks(box.blocks)}</div>"

    def table(self, table: Table) -> str:
        look = self.style("border-collapse:collapse;margin:0.5em auto 1em")
        return f"<div{self.style('overflow-x:auto')}><table{look}>{self.rows(table)}</table></div>"

    def cell_look(self, classes: list[str]) -> str:
        looks = ["padding:3px 6px", *(_LOOKS[name] for name in classes if name in _LOOKS)]
        return self.style(";".join(looks)).strip()

    def style(self, declarations: str) -> str:
        return f' style="{declarations}"'


def _for_mathjax(match: re.Match[str]) -> str:
    """One unclosed brace makes Moodle lose the gaps after it, and `{1:` may open a gap."""
    token = match[0]
    if token.startswith("\\text"):
        # MathJax 2 would show the backslash of `\%`.
        return re.sub(r"\\([%&#_])", r"\1", token).replace("\\{", "(").replace("\\}", ")")
    return "{ " if token == "{" else _BRACES.get(token, token)


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    child = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    child.text = None if text is None else CONTROLS.sub("", str(text))
    return child


def xml_file(root: Element) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + xml(root)


def xml(element: Element) -> bytes:
    return tostring(element, encoding="unicode").encode()
