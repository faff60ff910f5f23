"""The command line: options in, API call, result out."""


def main() -> None:
    try:
        from tridep.cli import run
    except KeyboardInterrupt:  # before `run` can catch it
        raise SystemExit(130) from None
    run.main()
