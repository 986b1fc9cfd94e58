"""Blocks as HTML for the site: MathML, inline SVG and classes, with no `style` attribute."""

import re
from functools import cache, lru_cache
from html import escape
from importlib.resources import files

from exopt.render.document import (
    Block,
    Blocks,
    Box,
    Formula,
    Heading,
    Inline,
    Inlines,
    Items,
    Math,
    Paragraph,
    Picture,
    Space,
    Table,
)
from exopt.render.mathml import to_mathml
from exopt.render.svg import to_svg
from exopt.render.tables import cells_of, rules_around
from exopt.render.text import CONTROLS, inline_text

# The styles that math-core writes, which a strict content security policy would drop.
_MATH_CLASSES = {
    "text-align: right": "right",
    "text-align: left": "left",
    "padding-right: 0": "tight-right",
    "padding-left: 0": "tight-left",
    "padding-left:1em": "quad",
    "border-right": "rule-right",
    "border-left": "rule-left",
    "border-top": "rule-top",
    "border-bottom": "rule-bottom",
    "margin-left:-": "back",
}
_ALIGN_CLASSES = {"l": "left", "c": "centre", "r": "right", "p": "prose"}


class Html:
    """The site's dialect. An LMS, which has neither MathML nor our stylesheet, overrides it."""

    def __init__(self, top: int = 2) -> None:
        self.top = top

    def blocks(self, blocks: Blocks) -> str:
        return "\n".join(map(self.block, blocks))

    def block(self, block: Block) -> str:
        match block:
            case Heading():
                tag = f"h{min(self.top + block.level - 1, 6)}"
                aside = f" <small>({self.inlines(block.aside)})</small>" if block.aside else ""
                return f"<{tag}>{self.inlines(block.content)}{aside}</{tag}>"
            case Paragraph():
                return f"<p>{self.inlines(block.content)}</p>"
            case Formula():
                return self.formula(block.latex)
            case Table():
                return self.table(block)
            case Picture():
                return self.picture(block)
            case Items():
                return self.items(block)
            case Box():
                return self.box(block)
            case Space():
                return ""

    def inlines(self, inlines: Inlines) -> str:
        return "".join(map(self.inline, inlines))

    def inline(self, inline: Inline) -> str:
        if isinstance(inline, Math):
            return self.math(inline.latex)
        text = self.text(inline.text).replace("\n", "<br/>")
        text = f"<em>{text}</em>" if inline.italic else text
        return f"<strong>{text}</strong>" if inline.bold else text

    def text(self, text: str) -> str:
        return escape(CONTROLS.sub("", text))

    def math(self, latex: str) -> str:
        return math_html(latex)

    def formula(self, latex: str) -> str:
        return f'<div class="doc-formula">{math_html(latex, display=True)}</div>'

    def picture(self, picture: Picture) -> str:
        image = to_svg(picture.figure, inline_text(picture.caption))
        caption = f"<figcaption>{self.inlines(picture.caption)}</figcaption>"
        return f'<figure class="doc-figure">{image}{caption}</figure>'

    def items(self, items: Items) -> str:
        body = "".join(f"<li>{self.blocks(item)}</li>" for item in items.items)
        return f'<ol start="{items.start}">{body}</ol>' if items.ordered else f"<ul>{body}</ul>"

    def box(self, box: Box) -> str:
        return f'<div class="doc-box">{self.blocks(box.blocks)}</div>'

    def table(self, table: Table) -> str:
        return f'<div class="doc-table"><table>{self.rows(table)}</table></div>'

    def rows(self, table: Table) -> str:
        rows = []
        for i, row in enumerate(cells_of(table)):
            cells = []
            for j, cell in enumerate(row):
                classes = [_ALIGN_CLASSES[table.align[j]]]
                classes += [f"rule-{side}" for side in rules_around(table, i, j)]
                content = self.inlines(cell.content)
                if cell.mark:
                    classes.append(cell.mark)
                    content = self.marked(content, cell.mark)
                tag = "th" if i < table.header_rows and content else "td"
                scope = ' scope="col"' if tag == "th" else ""
                cells.append(f"<{tag}{scope} {self.cell_look(classes)}>{content}</{tag}>")
            rows.append(f"<tr>{''.join(cells)}</tr>")
        return f"<tbody>{''.join(rows)}</tbody>"

    def marked(self, content: str, mark: str) -> str:
        tag = {"wrong": "mark", "struck": "s", "boxed": "strong"}.get(mark, "span")
        return f"<{tag}>{content}</{tag}>"

    def cell_look(self, classes: list[str]) -> str:
        return f'class="{" ".join(classes)}"'


def to_html(blocks: Blocks, top: int = 2) -> str:
    """A heading of level 1 becomes `h<top>`."""
    return Html(top).blocks(blocks)


def inline_html(inlines: Inlines) -> str:
    return Html().inlines(inlines)


@lru_cache(maxsize=5000)
def math_html(latex: str, display: bool = False) -> str:
    return re.sub(r'(<\w+[^<>]*?) style="([^"<>]*)"', _classes, to_mathml(latex, display))


def _classes(match: re.Match[str]) -> str:
    names = " ".join(name for style, name in _MATH_CLASSES.items() if style in match[2])
    return f'{match[1]} class="{names}"' if names else match[1]


@cache
def stylesheet() -> str:
    return (files("exopt") / "templates/layouts/document.css").read_text(encoding="utf-8")
