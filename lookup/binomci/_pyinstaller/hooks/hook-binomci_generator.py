"""The files of the published page."""

from PyInstaller.utils.hooks import collect_data_files

datas = collect_data_files("binomci_generator")
