"""What can be asked for: the methods, their names, levels and sides."""

from binomci._methods._levels import is_a_key as is_a_key
from binomci._methods._levels import resolve_alpha as resolve_alpha
from binomci._methods._record import Method as Method
from binomci._methods._registry import Choice as Choice
from binomci._methods._registry import Options as Options
from binomci._methods._registry import Request as Request
from binomci._methods._registry import Side as Side
from binomci._methods._registry import belief as belief
from binomci._methods._registry import check_n as check_n
from binomci._methods._registry import check_side as check_side
from binomci._methods._registry import cost_per_row as cost_per_row
from binomci._methods._registry import find_method as find_method
from binomci._methods._registry import has_method as has_method
from binomci._methods._registry import keeps_level as keeps_level
from binomci._methods._registry import methods as methods
from binomci._methods._registry import resolve_choice as resolve_choice
from binomci._methods._registry import resolve_request as resolve_request
from binomci._methods._registry import solver_name as solver_name
from binomci._methods._times import row_seconds as row_seconds
from binomci._methods._whole import MAX_NOISE as MAX_NOISE
from binomci._methods._whole import rounding_noise as rounding_noise
from binomci._methods._whole import whole_number as whole_number
