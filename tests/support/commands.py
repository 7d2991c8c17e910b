"""Running the command line inside the test's process."""

import json

from click.testing import CliRunner

from rolling_stock.cli import command_line


def run(*arguments, input=None):
    return CliRunner().invoke(
        command_line(), [str(part) for part in arguments], input, catch_exceptions=False
    )


def report_json(*arguments):
    result = run("report", *arguments, "--json", "-")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)
