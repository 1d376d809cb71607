"""The null model that answers the question for which a summary is made."""

from typing import get_args

from .._base.errors import InputError, unknown
from .._base.values import concrete_subclasses, is_own
from ..patterns import Pattern
from ..summaries import Summary
from ..summaries.described import Question
from .base import Model, as_model
from .poisson.homogeneous import CSR


def answer_to(summary: Summary) -> Model:
    """The built-in model for the summary's question. Defining a model changes no default."""
    if (question := summary.question) not in get_args(Question):
        raise unknown("question", question, get_args(Question))
    able = (c for c in concrete_subclasses(Model) if c.answers == question and not is_own(c))
    return next(filter(None, (cls._answering(summary) for cls in able)), CSR())


def suited_null(summary: Summary) -> Model:
    """The default null model of a summary."""
    return answer_to(summary) if (own := summary.default_null) is None else as_model(own)


def default_null(summary: Summary, pattern: Pattern) -> Model:
    """`suited_null`, or CSR where our choice cannot be simulated. The result then has a note."""
    null = suited_null(summary)
    try:
        if summary.default_null is None:
            null._require_usable(summary, pattern)
    except InputError:
        return CSR()
    return null
