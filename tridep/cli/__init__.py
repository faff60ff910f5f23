"""The command line: options in, API call, result out."""


def main() -> None:
    try:
        from tridep.cli import run
    except KeyboardInterrupt:  # before `run` can catch it
        import sys

        sys.excepthook = lambda *_: None
        raise  # Python then dies of SIGINT
    run.main()
