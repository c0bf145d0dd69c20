"""Results and counts as text."""

from binomci._words._decimals import check_rounding as check_rounding
from binomci._words._decimals import format_interval as format_interval
from binomci._words._decimals import format_outward as format_outward
from binomci._words._decimals import is_outward as is_outward
from binomci._words._decimals import is_past_rounding as is_past_rounding
from binomci._words._decimals import nearest_units as nearest_units
from binomci._words._decimals import outward_units as outward_units
from binomci._words._phrases import as_name as as_name
from binomci._words._phrases import claim as claim
from binomci._words._phrases import in_time_units as in_time_units
from binomci._words._phrases import listed as listed
from binomci._words._phrases import percent as percent
from binomci._words._phrases import shown as shown
