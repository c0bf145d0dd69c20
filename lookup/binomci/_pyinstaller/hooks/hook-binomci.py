"""The solvers and the tables."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

hiddenimports = [*collect_submodules("binomci.solvers"), "binomci_tables"]
datas = collect_data_files("binomci_tables")
