"""Write a simulated patient as a WFDB record, with references and the truth beside it."""

from argparse import ArgumentParser, Namespace

from coviewer.bundled import resource_path
from coviewer.cli.progress_bar import progress_bar


def add_arguments(parser: ArgumentParser) -> None:
    # Not through coviewer.simulation, which would make every command's help wait for NumPy.
    names = ", ".join(sorted(path.stem for path in resource_path("scenarios").glob("*.toml")))
    parser.add_argument("scenario", metavar="SCENARIO", help=f"{names}, or your own TOML file")
    parser.add_argument(
        "--out", required=True, metavar="RECORD", help="the record to write, such as out/patient"
    )
    parser.add_argument(
        "--hours",
        type=float,
        metavar="H",
        help="stretch or shrink the story to this length, from 0.01 to 240",
    )
    parser.add_argument(
        "--seed", type=int, metavar="N", help="another seed gives other beats to the same story"
    )


def run(arguments: Namespace) -> int:
    from coviewer.simulation.run import simulate
    from coviewer.simulation.writing import writable_paths, write_simulation

    writable_paths(arguments.out)  # Refuse a bad name before the wait.
    with progress_bar("Simulating") as progress:
        simulation = simulate(
            arguments.scenario, hours=arguments.hours, seed=arguments.seed, progress=progress
        )
    print(*write_simulation(simulation, arguments.out), sep="\n")
    return 0
