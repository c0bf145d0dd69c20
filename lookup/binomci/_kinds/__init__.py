"""What an interval can be for."""

from binomci._kinds._designs import Group as Group
from binomci._kinds._layouts import LAYOUTS as LAYOUTS
from binomci._kinds._layouts import PROPORTION as PROPORTION
from binomci._kinds._layouts import STEPS as STEPS
from binomci._kinds._layouts import Layout as Layout
from binomci._kinds._layouts import find_layout as find_layout
from binomci._kinds._layouts import outcomes as outcomes
