"""The table format, and finding, reading and keeping its rows."""

from binomci._arrays import Floats as Floats
from binomci._arrays import Integers as Integers
from binomci._arrays import Limits as Limits
from binomci._arrays import Mask as Mask
from binomci._storage._environment import folders_of_the_environment as folders_of_the_environment
from binomci._storage._folders import Folders as Folders
from binomci._storage._loaded import unpack_pair as unpack_pair
from binomci._storage._manifest import FORMAT as FORMAT
from binomci._storage._manifest import FORMAT_VERSION as FORMAT_VERSION
from binomci._storage._manifest import MANIFEST as MANIFEST
from binomci._storage._manifest import Entry as Entry
from binomci._storage._manifest import encode_manifest as encode_manifest
from binomci._storage._manifest import in_order as in_order
from binomci._storage._manifest import read_manifest as read_manifest
from binomci._storage._manifest import shipped_folder as shipped_folder
from binomci._storage._manifest import shipped_folders as shipped_folders
from binomci._storage._paths import Piece as Piece
from binomci._storage._reader import decode_limits as decode_limits
from binomci._storage._reader import read_limits as read_limits
from binomci._storage._store import Store as Store
from binomci._storage._urls import path_to_read as path_to_read
from binomci._storage._urls import path_to_write as path_to_write
