"""The headings under which people list students, in French and in English."""

import re
import unicodedata
from collections.abc import Sequence

# For each role, the likeliest heading first: a file may well have two that could be the id.
_ROLES = {
    "id": (
        r"(numero|num|no|n|code|id|identifiant) ?(d |de l |de |du )?"
        r"(etudiante?|etu|eleve|identification|inscription|apogee|candidat|dossier|carte)",
        r"student ?(id|number|no|num)|id ?number|sis user id|etudiant id",
        r"id|matricule|(code )?(nip|ine)|apogee|code permanent|numero|number",
        r"identifiant|identifier|login|user ?(name|id)|nom d utilisateur",
        r"student|etudiante?( e)?|eleve",
        r"num|no|n",
    ),
    "email": (
        r"(adresse )?(de |d )?(e ?mail|mail|mel|courriel)( address)?( etudiant| universitaire)?",
        r"adresse electronique",
    ),
    "first": (r"prenoms?( s| usuel)?|first ?name|given name|forename",),
    "last": (r"nom (de famille|d usage|usuel|patronymique)|last ?name|surname|family name",),
    "name": (
        r"nom (complet|(et )?prenoms?|(de l )?etudiant)|prenom (et )?nom|(full|student) ?name",
        r"noms?|name|identite",
        r"student|etudiante?( e)?|eleve",
    ),
    "code": (r"code|(code (du |de |de la )?)?(sujet|variante?)|variant code",),
    "days_late": (r"days late|(jours? de )?retard",),
    "submitted": (r"submitted|remis le|rendu le",),
}
_PATTERNS = {role: [re.compile(shape) for shape in shapes] for role, shapes in _ROLES.items()}


def folded(text: object) -> str:
    """Without case, accents or punctuation: `N° d’étudiant` as `n d etudiant`."""
    letters = unicodedata.normalize("NFKD", str(text).casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def find_columns(row: Sequence[object]) -> dict[str, int]:
    """The column of each role that this row names."""
    cells = [folded(str(cell)[:60]) for cell in row]
    columns: dict[str, int] = {}
    for role, patterns in _PATTERNS.items():
        matching = (j for p in patterns for j, cell in enumerate(cells) if p.fullmatch(cell))
        column = next((j for j in matching if j not in columns.values()), None)
        if column is not None:
            columns[role] = column
    return columns
