"""Start Dask workers as SLURM jobs, run `binomci generate` on them, and release them.

Example: python scripts/slurm_dask.py --workers 16 -- --out tables-10k --max-n 10000
"""

import argparse
import signal
import subprocess
import sys

from dask_jobqueue import SLURMCluster


def main() -> int:
    """Return the exit status of `binomci generate`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, required=True, help="one-core jobs to keep alive")
    parser.add_argument("--memory", default="1GB", help="for each job (default: %(default)s)")
    parser.add_argument("--walltime", default="04:00:00", help="(default: %(default)s)")
    parser.add_argument("--partition")
    parser.add_argument("--account")
    parser.add_argument("--interface", help="the network that Dask uses, such as ib0")
    parser.add_argument("generate", nargs="+", help="after --, the options of binomci generate")
    options = parser.parse_args()

    # So that the jobs are cancelled when this process is told to end.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with SLURMCluster(
        cores=1,
        processes=1,
        memory=options.memory,
        walltime=options.walltime,
        queue=options.partition,
        account=options.account,
        interface=options.interface,
        job_name="binomci",
        scheduler_options={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        # Unlike scale(), this replaces jobs that die or reach their time limit.
        cluster.adapt(minimum_jobs=options.workers, maximum_jobs=options.workers)
        command = [sys.executable, "-m", "binomci_generator", "generate", *options.generate]
        with subprocess.Popen([*command, "--scheduler", cluster.scheduler_address]) as process:
            try:
                return process.wait()
            except KeyboardInterrupt:
                process.terminate()
                return 130


if __name__ == "__main__":
    sys.exit(main())
