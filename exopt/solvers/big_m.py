"""The big-M method: each artificial variable costs M, kept as a symbol larger than any number.

Source: Bertsimas and Tsitsiklis, Introduction to Linear Optimization, section 3.5.

>>> from exopt.core.program import Program
>>> form = equality_form(Program.linear("min", [2, 1], [[2, 3]], [19], [">="]))
>>> str(big_m_run(form, "dantzig").tableaux[0].objective[0])
'2 - 2M'
"""

from dataclasses import replace
from fractions import Fraction

from exopt.core.exercise import Solution
from exopt.core.notation import Notation
from exopt.core.numbers import ZERO, Exact, big_m, big_m_parts
from exopt.core.program import Program, Sense
from exopt.core.tableau import Tableau
from exopt.solvers.certificates.linear import Optimal, Unbounded
from exopt.solvers.equality_form import EqualityForm, equality_form
from exopt.solvers.lp import SimplexDetails, solve_lp
from exopt.solvers.pivoting import gains, is_final, priced_out
from exopt.solvers.simplex import Run, simplex


def penalised_costs(form: EqualityForm, sense: Sense) -> tuple[Exact, ...]:
    penalty = big_m(0, 1 if sense == "min" else -1)
    cells = zip((*form.columns, ""), form.tableau().objective, strict=True)
    return tuple(penalty if name in form.artificials else cost for name, cost in cells)


def artificial_total(form: EqualityForm, tableau: Tableau) -> Fraction:
    values = tableau.basic_solution()
    return sum((values.get(name, ZERO) for name in form.artificials if name), ZERO)


def is_conclusive(form: EqualityForm, tableau: Tableau) -> bool:
    """An unbounded column proves nothing while the artificial variables can still decrease."""
    sense = form.program.sense
    reducible = any(big_m_parts(tableau.objective[j])[1] for j in gains(tableau, sense))
    return is_final(tableau, sense) and not (reducible and artificial_total(form, tableau))


def big_m_run(form: EqualityForm, rule: str) -> Run:
    sense = form.program.sense
    run = simplex(priced_out(form.tableau(), penalised_costs(form, sense)), sense, rule)
    if is_conclusive(form, run.last):
        return run
    # Dantzig's rule takes the multiples of M first.
    return Run((*run.steps[:-1], *simplex(run.last, sense).steps))


def solve_big_m(program: Program, rule: str, notation: Notation) -> Solution:
    """The last tableau may hold M where the duals are read, so the weights come from phase I."""
    form = equality_form(program, notation)
    run = big_m_run(form, rule)
    solution = replace(solve_lp(program), steps=run.steps, details=SimplexDetails(form, None, run))
    x, proof = form.point(run.last.basic_solution()), solution.certificate
    if isinstance(proof, Optimal):
        proof = Optimal(x, proof.y)
        return replace(solution, certificate=proof, x=program.point(x), value=run.last.value)
    if isinstance(proof, Unbounded):
        return replace(solution, certificate=Unbounded(x, form.point(run.steps[-1].ray())))
    return solution
