import os

from hypothesis import settings

os.environ.pop("BINOMCI_TABLES", None)
os.environ["MPLBACKEND"] = "Agg"

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")
