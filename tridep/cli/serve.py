import os
from importlib.util import find_spec

import tridep
from tridep.cli.messages import say
from tridep.errors import TridepError, UsageError

LAST_PORT = 65_535


def serve(
    *,
    model: str = "en",
    terms: str | None = None,
    encoding: str | None = None,
    host: str = "127.0.0.1",
    port: int = 8001,
    threads: int | None = None,
) -> None:
    """Parse over HTTP, for UDPipe's clients and in a browser.

    usage: tridep serve [flags]

    It serves /models, /process, /parse and a page that draws trees, until Ctrl-C.

      --model M,M   files or names, of which the first is the default (default: en)
      --terms FILE  words that stay whole, as in `tridep parse`
      --encoding E  the encoding of that file, if it is not UTF-8
      --host H      default: 127.0.0.1, this machine only. There is no password.
      --port N      default: 8001. With 0, any free port.
      --threads N   how many requests are parsed at once (default: every core)
    """
    if port > LAST_PORT:
        raise UsageError(f"--port must be at most {LAST_PORT}, not {port}.")
    names = [model] if os.path.isfile(model) else [name.strip() for name in model.split(",")]
    if not all(names):
        raise UsageError(f"--model {model} has an empty name. Write it as en,en-fast.")
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise TridepError("serving needs Starlette and uvicorn. Run `pip install 'tridep[serve]'`.")
    from tridep.core.threads import thread_count
    from tridep.server import listening
    from tridep.server.models import Served

    served = Served((name, tridep.load(name, terms=terms, encoding=encoding)) for name in names)
    with listening.listen(host, port) as listener:
        say(f"tridep: serving {', '.join(served.models)} at {listening.address(listener)}")
        listening.run(served, listener, thread_count(threads))
