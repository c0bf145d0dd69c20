"""The entry points for each way of collecting data, a file each."""

from binomci._sampling._anytime import anytime_interval as anytime_interval
from binomci._sampling._outcomes import interval_from_outcomes as interval_from_outcomes
from binomci._sampling._p_value import p_value as p_value
from binomci._sampling._population import population_interval as population_interval
from binomci._sampling._scores import interval_from_scores as interval_from_scores
from binomci._sampling._survey import cluster_sums as cluster_sums
from binomci._sampling._survey import is_gaffke as is_gaffke
from binomci._sampling._survey import survey_counts as survey_counts
from binomci._sampling._survey import survey_request as survey_request
from binomci._sampling._survey import trial_sums as trial_sums
from binomci._sampling._two_groups import difference as difference
from binomci._sampling._two_groups import odds_ratio as odds_ratio
from binomci._sampling._two_groups import paired_difference as paired_difference
from binomci._sampling._two_groups import ratio as ratio
