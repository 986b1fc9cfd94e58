"""What each family takes as a teacher's own problem, for docs/families.md."""

_LINEAR = "a linear program"
_AT_ORIGIN = "a linear program whose slack variables give a feasible first basis"
_STOP = "`@iterations`, `@epsilon` (the stopping test) and `@decimals` (to round) are optional."

OWN_PROBLEMS = {
    "modelling": "the model itself, with your story as the `statement`. `@plan` is a point to "
    "test. To draw numbers for your own story, see [stories](stories.md).",
    "standard-form": f"{_LINEAR}. `@point` is a feasible point to carry into the new form.",
    "gauss": "a system of linear equations, or a table `matrix`.",
    "graphical": f"{_LINEAR} in two variables.",
    "bases": f"{_LINEAR} whose equalities are independent.",
    "simplex": f"{_AT_ORIGIN}.",
    "cycling": f"{_AT_ORIGIN}, and on which Dantzig's rule cycles. `@remedy` is one of the cases.",
    "two-phase": f"{_LINEAR}.",
    "big-m": f"{_LINEAR}.",
    "revised-simplex": f"{_AT_ORIGIN}. `@update` is one of the cases.",
    "linearisation": "a sum of absolute values, or a [`form` and its data](problems.md#tables).",
    "dual": f"{_LINEAR}. `@duals` lists dual points to test and `@primal` gives a primal point; "
    "without them, exopt picks some.",
    "complementary-slackness": f"{_LINEAR}. `@point` is the point to test, by default the optimum.",
    "dual-simplex": f"{_LINEAR} of inequalities whose first tableau is dual feasible; or, with "
    '`@added = "last"`, one whose last constraint is added to the optimal tableau of the others.',
    "sensitivity": f"{_LINEAR} in non-negative variables that has an optimum. `@study` is one of "
    "the cases. `@row` (from 1), `@variable` and `@product` (a cost, then a column) say what "
    "changes; without them, exopt picks.",
    "farkas": "a linear system, which may use `<` and `>`. With an objective to maximise, "
    "`@bound = 7` asks whether the system implies that it is at most 7.",
    "game": "a table `matrix` of the row player's gains.",
    "branch-and-bound": f"{_LINEAR} with integer or binary variables.",
    "knapsack": "a 0-1 program with positive data that maximises under one `<=` constraint. "
    "`@method` is one of the cases.",
    "gomory": f"{_LINEAR} whose variables are all non-negative integers.",
    "lagrangian-cuts": "a 0-1 program with one inequality. `@start` lists the first points.",
    "transport": "a table of `costs`, `supply` and `demand`. A dummy at no cost balances it.",
    "assignment": 'a table `costs`, square or not, and a `sense`: `"min"` or `"max"`.',
    "max-flow": "a table `arcs`, each `[from, to, capacity]`. `source` and `sink` default to `s` "
    "and `t`, and `flow` gives each arc's starting flow.",
    "tsp": "a square table `costs`.",
    "critical-points": "a [function](problems.md#functions) with no constraint.",
    "convexity": "a quadratic function, or a symmetric `matrix`. `@parameter` names a letter that "
    "is not a variable.",
    "least-squares": "two lists, `x` and `y`.",
    "line-search": "a function of one variable with `@interval`, or `@start` for Newton's method. "
    f"`@method` is one of the cases. {_STOP}",
    "gradient": "a function with `@start`. `@method` is one of the cases, and `@step` gives the "
    f"step where it is not optimal. {_STOP}",
    "conjugate-gradient": "a function with `@start`. `@method` is one of the cases, and `@basis` "
    f"lists the vectors to conjugate. {_STOP}",
    "lagrange": "a polynomial program with equality constraints.",
    "kkt": "a polynomial program. With `@point`, the exercise tests that point.",
    "lagrangian-duality": "a strictly convex quadratic program; or one constraint over a finite "
    "set, given by `@points` or by binary variables.",
    "projected-gradient": "a convex quadratic program with a feasible `@start`. "
    "`@iterations` stops the method early.",
    "penalty": "a convex quadratic program. `@penalty` is one of the cases; a barrier takes no "
    "equality.",
    "wolfe": "a quadratic program in non-negative variables: strictly convex, or convex with no "
    "linear term.",
}
