"""The public functions that compute. Those that take counts are gathered here, for their stubs."""

from binomci._entry_points._anytime import anytime_difference as anytime_difference
from binomci._entry_points._anytime import anytime_interval as anytime_interval
from binomci._entry_points._anytime import anytime_ratio as anytime_ratio
from binomci._entry_points._contrasts import contrast as contrast
from binomci._entry_points._contrasts import paired_contrast as paired_contrast
from binomci._entry_points._contrasts import stratified_contrast as stratified_contrast
from binomci._entry_points._outcomes import interval_from_outcomes as interval_from_outcomes
from binomci._entry_points._p_value import p_value as p_value
from binomci._entry_points._population import population_interval as population_interval
from binomci._entry_points._scores import difference_from_scores as difference_from_scores
from binomci._entry_points._scores import interval_from_scores as interval_from_scores
from binomci._entry_points._tables import Holding as Holding
from binomci._entry_points._tables import Tables as Tables
from binomci._entry_points._tables import default_tables as default_tables
from binomci._entry_points._tables import difference as difference
from binomci._entry_points._tables import interval as interval
from binomci._entry_points._tables import odds_ratio as odds_ratio
from binomci._entry_points._tables import paired_difference as paired_difference
from binomci._entry_points._tables import procedure as procedure
from binomci._entry_points._tables import ratio as ratio
