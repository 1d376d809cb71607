"""The `ppwidgets` command. Each subcommand imports what it needs when it runs."""

import io
import os
import sys
from collections.abc import Sequence

from .._base.errors import InputError
from .flags import parse
from .messages import in_flags, one_line


def _run(arguments: Sequence[str]) -> None:
    options, passed_on = parse(arguments)
    if options.command == "analyze":
        from .analyze import analyze

        analyze(options)
    elif options.command == "app":
        from .app import serve

        serve(options, passed_on)
    else:
        from .launcher import launch

        launch(options.dir, passed_on, copy_only=options.copy_only)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0, 2 for bad input, or 130 after an interrupt."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console lacks κ and σ
    try:
        _run(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        text = in_flags(error.message) if isinstance(error, InputError) else str(error)
        print(f"ppwidgets: error: {one_line(text)}", file=sys.stderr)
        return 2
    except MemoryError:
        print("ppwidgets: error: out of memory. Lower --nsim or --distances.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("ppwidgets: interrupted.", file=sys.stderr)
        return 130
    return 0
