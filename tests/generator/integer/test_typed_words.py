"""The words that the statements offer are read as students type them."""

import pytest

from exopt.core.kinds import ChoiceKind, VectorKind
from exopt.core.syntax import Malformed
from exopt.grader.reading import understand
from exopt.solvers.tree_search import DECISIONS

DECISION = ChoiceKind(DECISIONS)


@pytest.mark.parametrize(
    ("decision", "spellings"),
    [
        ("branch", ["séparer", "On sépare", "séparer sur x2"]),
        (
            "integer",
            ["solution entière", "fermer (solution entière)", "fermé : entière", "tournée"],
        ),
        ("bound", ["borne", "fermer : borne", "élagué (borne)", "fermé par sa borne"]),
        ("infeasible", ["irréalisable", "on le ferme (irréalisable)"]),
    ],
)
def test_a_decision_is_read_in_french(decision, spellings):
    assert {understand(DECISION, text) for text in spellings} == {decision}


@pytest.mark.parametrize("text", ["fermer", "non entière", "ne pas séparer"])
def test_a_decision_is_never_guessed(text):
    with pytest.raises(Malformed):
        understand(DECISION, text)


@pytest.mark.parametrize("text", ["« aucun »", "aucun poids", "pas de contre-exemple"])
def test_no_proof_on_this_side(text):
    assert understand(VectorKind(("y1", "y2")), text) is None
