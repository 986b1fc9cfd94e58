from exopt.render.document import Box, Formula, Heading, Items, Math, Paragraph, Table, Text
from exopt.render.markdown import literal, parse, parse_inline, parse_with


def test_french_typography_spares_mathematics():
    (paragraph,) = parse("L'écart : $f'(x) ; 2$ ?")
    assert paragraph.content == (Text("L’écart\u00a0: "), Math("f'(x) ; 2"), Text("\u202f?"))


def test_a_display_splits_its_paragraph():
    assert parse("Soit\n\\[ a_1 * b_2 \\]\nici.") == (
        Paragraph((Text("Soit"),)),
        Formula("a_1 * b_2"),
        Paragraph((Text("ici."),)),
    )


def test_dollars_of_money_are_not_mathematics():
    assert parse_inline("3 $ ou 4 $, soit $x$") == (Text("3 $ ou 4 $, soit "), Math("x"))


def test_literal_text_is_untouched():
    name = "**a** $b$ <b>\\input{x} l'an : \ue000"
    assert parse_with(f"**{literal(name)}**", ()) == (Paragraph((Text(name, bold=True),)),)


def test_a_user_cannot_forge_a_placeholder():
    assert parse("\ue0010\ue003") == (Paragraph((Text("0"),)),)


def test_structure():
    heading, items, box, table = parse("### T\n\n2. a\n3. b\n\n> c\n\n| d |\n|---|\n| $e$ |")
    assert heading == Heading(3, (Text("T"),))
    assert items == Items(((Paragraph((Text("a"),)),), (Paragraph((Text("b"),)),)), True, 2)
    assert box == Box((Paragraph((Text("c"),)),))
    assert isinstance(table, Table)
    assert table.rows[1][0].content == (Math("e"),)


def test_a_label_never_opens_a_list():
    assert parse_inline("1. a") == (Text("1. a"),)
