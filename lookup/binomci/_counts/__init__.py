"""From whatever holds the counts to checked arrays, and back."""

from binomci._counts._arrow import arrow_column as arrow_column
from binomci._counts._checks import Counts as Counts
from binomci._counts._checks import impossible_rows as impossible_rows
from binomci._counts._checks import read_counts as read_counts
from binomci._counts._containers import as_array as as_array
from binomci._counts._containers import join as join
from binomci._counts._containers import join_beside_expressions as join_beside_expressions
from binomci._counts._incomplete import REQUIRED as REQUIRED
from binomci._counts._incomplete import check_complete as check_complete
from binomci._counts._joined import is_a as is_a
from binomci._counts._polars import expressions as expressions
from binomci._counts._polars import is_expression as is_expression
from binomci._counts._scores import read_score_differences as read_score_differences
from binomci._counts._scores import read_scores as read_scores
from binomci._counts._strata import by_strata as by_strata
from binomci._counts._trials import read_trials as read_trials
