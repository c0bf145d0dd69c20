"""Running verify on a file, and changing the file's lines."""

from binomci_generator import verify


def checked(file, **options):
    report = []
    return verify(file, jobs=1, report=report.append, **options).problems, "\n".join(report)


def edit_lines(file, change):
    lines = file.read_text().splitlines()
    change(lines)
    file.write_text("".join(f"{line}\n" for line in lines))
