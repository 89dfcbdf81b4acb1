"""The `imgmaze` command. Each subcommand is a thin module that imports its job when it runs."""

import os
import signal
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

# Our matrices are too small to share out, and OpenBLAS's idle threads spin. NumPy reads this once.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# So do OpenCV's, on a core that one of our own threads is waiting for.
os.environ.setdefault("OPENCV_THREAD_POOL_ACTIVE_WAIT_WORKER", "0")
os.environ.setdefault("OPENCV_THREAD_POOL_ACTIVE_WAIT_MAIN", "0")

from imgmaze.cli import compare, console, extract, review, route, tune
from imgmaze.cli.process import run_and_leave, tune_process
from imgmaze.core.errors import ImgmazeError
from imgmaze.version import __version__

EXAMPLES = """\b
Examples:
  imgmaze extract map.png
  imgmaze extract map.png --start 5,5 --facility Clinic=60,60
  imgmaze review map.png
  imgmaze route matrix.csv --points points.csv
  imgmaze compare map_imgmaze/matrix.csv manual.csv --image map.png
  imgmaze tune map.png --sample red=428,189 --out survey.toml

\b
Exit codes:
  0 done, perhaps with warnings    3 a start reaches no facility
  1 bad input                      4 below --fail-under or --require
  2 bad usage
"""


class _Commands(TyperGroup):
    """Ends any subcommand that fails with a sentence rather than a traceback."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except ImgmazeError as error:
            console.error(str(error))
            raise typer.Exit(console.EXIT_BAD_INPUT) from None
        except MemoryError:
            console.error("Out of memory: close other programs, or use a smaller map or grid.")
            raise typer.Exit(console.EXIT_BAD_INPUT) from None
        except KeyboardInterrupt:
            console.note("Interrupted. Nothing was left half written.")
            raise typer.Exit(console.EXIT_INTERRUPTED) from None


app = typer.Typer(
    cls=_Commands,
    epilog=EXAMPLES,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        console.say(f"imgmaze {__version__}")
        raise typer.Exit


@app.callback()
def _imgmaze(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Read a published damage map into a grid maze, and route relief through it."""


app.command(epilog=extract.EXAMPLES)(extract.extract)
app.command(epilog=route.EXAMPLES)(route.route)
app.command(epilog=compare.EXAMPLES)(compare.compare)
app.command(epilog=tune.EXAMPLES)(tune.tune)
app.command(epilog=review.EXAMPLES)(review.review)


def main() -> None:
    """Run the command line."""
    # A polite kill then unwinds as Ctrl-C does, so that half-written files are cleared away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    tune_process()
    if sys.argv[1:2] == ["extract"] and not {"-h", "--help"} & set(sys.argv):
        from imgmaze.vision.warming import warm_up

        warm_up()
    app(prog_name="imgmaze")


def run() -> None:
    """`main`, for a process that does nothing else."""
    run_and_leave(main)
