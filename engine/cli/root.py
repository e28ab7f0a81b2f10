"""The command itself: the dashboard, the list of subcommands and the exit codes."""

import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import click

from engine.cli import generate, learn, record, replay, score, solve, study
from engine.cli.launcher import launch
from engine.cli.terminal import INTERRUPTED, complain, say
from engine.problem.errors import InputError, NoPlanFoundError, RulesError
from engine.support.faults import explain
from engine.support.threads import exit_promptly_with
from engine.version import VERSION

_EXIT_CODES = {InputError: 2, NoPlanFoundError: 4, RulesError: 3}


@click.group(
    invoke_without_command=True,
    commands=[module.command for module in (generate, solve, record, replay, score, learn, study)],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    metavar="N",
    help="Default: the first free one from 8501.",
)
@click.option("--no-browser", is_flag=True, help="Serve the dashboard without opening a browser.")
@click.option(
    "--projects",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Where the dashboard keeps the agency's record. Default: "
    "$RESETTLE_PROJECTS, or .resettlement-planner in your home folder.",
)
@click.version_option(VERSION, prog_name="Resettlement Planner")
def resettle(port: int | None, no_browser: bool, projects: Path | None) -> None:
    """Place refugee families where the most people are expected to find work.

    Without a command, opens the dashboard.
    """
    if click.get_current_context().invoked_subcommand is None:
        launch(
            port,
            open_browser=not no_browser,
            projects=projects,
            on_ready=lambda url: say(f"Resettlement Planner is at {url}  (Ctrl-C closes it)"),
        )
    elif port is not None or no_browser or projects:
        raise click.UsageError(
            "--port, --no-browser and --projects are for the dashboard; give no command."
        )


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        # On Windows a redirected stream has a code page that lacks most of the world's names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = resettle.main(
            arguments, "resettle", standalone_mode=False, windows_expand_args=False
        )
    except click.ClickException as error:
        error.show()
        code = error.exit_code
    except click.Abort as abort:
        if isinstance(abort.__cause__, EOFError):  # Click takes any short file for a closed prompt.
            code = _report(abort.__cause__)
        else:
            complain("Stopped", ["Ctrl-C was pressed."])
            code = INTERRUPTED
    except Exception as error:
        code = _report(error)
    if arguments is None:  # The process is ours, so it need not wait for a cancelled proof.
        exit_promptly_with(code or 0)
    sys.exit(code or 0)


def _report(error: Exception) -> int:
    complain("Error", explain(error))
    return next((code for kind, code in _EXIT_CODES.items() if isinstance(error, kind)), 1)
