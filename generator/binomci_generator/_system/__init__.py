"""What the commands need from the machine: disks, processes, signals and optional packages."""
