import gc
import os

from hypothesis import settings

os.environ.pop("BINOMCI_TABLES", None)
os.environ["MPLBACKEND"] = "Agg"
# As the commands do. The threads of BLAS would spin on cores that other tests are using.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The libraries and the tests are here to stay, so the collector need not look at them again.
    gc.freeze()
