"""Functions that templates call, as `module.function`, to set formulas, tables and figures."""
