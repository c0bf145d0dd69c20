"""What an interval can be for: one record for each kind, which all else reads."""

from binomci._kinds._catalogue import ANYTIME as ANYTIME
from binomci._kinds._catalogue import ANYTIME_DIFFERENCE as ANYTIME_DIFFERENCE
from binomci._kinds._catalogue import ANYTIME_RATIO as ANYTIME_RATIO
from binomci._kinds._catalogue import DIFFERENCE as DIFFERENCE
from binomci._kinds._catalogue import KINDS as KINDS
from binomci._kinds._catalogue import LAYOUTS as LAYOUTS
from binomci._kinds._catalogue import ODDS_RATIO as ODDS_RATIO
from binomci._kinds._catalogue import PAIRED_DIFFERENCE as PAIRED_DIFFERENCE
from binomci._kinds._catalogue import POPULATION as POPULATION
from binomci._kinds._catalogue import PROPORTION as PROPORTION
from binomci._kinds._catalogue import RATIO as RATIO
from binomci._kinds._catalogue import STRATIFIED as STRATIFIED
from binomci._kinds._catalogue import find_kind as find_kind
from binomci._kinds._catalogue import find_tabled_kind as find_tabled_kind
from binomci._kinds._designs import ONE_GROUP as ONE_GROUP
from binomci._kinds._designs import Design as Design
from binomci._kinds._designs import Group as Group
from binomci._kinds._layouts import STEPS as STEPS
from binomci._kinds._layouts import Layout as Layout
from binomci._kinds._record import Auto as Auto
from binomci._kinds._record import Kind as Kind
