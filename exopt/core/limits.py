"""The stated limits on input. All are well above real use; past one, we refuse at once."""

from exopt.core.errors import InputError

MAX_FILE_BYTES = 20_000_000
MAX_STUDENTS = 20_000

MAX_PROBLEM_CHARACTERS = 500_000
MAX_LINES = 5_000  # of the text form
MAX_LINE_CHARACTERS = 20_000
MAX_VARIABLES = 500
MAX_CONSTRAINTS = 1_000

MAX_DIGITS = 1_000  # of a number, typed or computed from what was typed
MAX_NESTING = 40  # of brackets, powers and functions
MAX_DEGREE = 40
MAX_TERMS = 2_000  # of a polynomial, once expanded
MAX_PRODUCTS = 50_000  # of one term by another, to expand one expression
MAX_FUNCTION_NESTING = 4  # of roots, exponentials, logarithms and the like
MAX_FUNCTION_SIZE = 400  # numbers, names and operations of a non-polynomial expression

MAX_ANSWER_CHARACTERS = 20_000  # of one typed string
MAX_EXPRESSION_CHARACTERS = 2_500  # of one number or expression in an answer
MAX_ITEMS = 200  # steps of a sequence, elements of a set, rows of a student's model


def check_file_size(size: int, file: str | None = None) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"the file has {size:,} bytes and the limit is {MAX_FILE_BYTES:,}; "
            "check that it is the right file, or split it",
            file,
        )


def check_program_size(variables: int, constraints: int) -> None:
    for count, limit, what in (
        (variables, MAX_VARIABLES, "variables"),
        (constraints, MAX_CONSTRAINTS, "constraints"),
    ):
        if count > limit:
            raise InputError(
                f"the problem has over {limit:,} {what}, which is the limit; "
                "use a numerical solver such as HiGHS for a problem of this size"
            )
