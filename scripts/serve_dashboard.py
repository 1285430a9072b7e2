"""Serves asv's site to this machine alone. `asv preview` would serve it to the whole network."""

import argparse
import webbrowser
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

LOOPBACK = "127.0.0.1"
SITE = Path(__file__).resolve().parents[1] / ".asv" / "html"


def main() -> None:
    """Serve until Ctrl-C."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", "-p", type=int, help="by default 8080, or else any that is free")
    parser.add_argument("--browser", "-b", action="store_true", help="open it in a browser")
    parser.add_argument("--html-dir", type=Path, default=SITE, help="what `asv publish` wrote")
    options = parser.parse_args()

    handler = partial(SimpleHTTPRequestHandler, directory=options.html_dir)
    port = 8080 if options.port is None else options.port
    try:
        server = ThreadingHTTPServer((LOOPBACK, port), handler)
    except OSError as error:
        if options.port is not None:
            parser.error(f"cannot listen on port {port}: {error.strerror}")
        server = ThreadingHTTPServer((LOOPBACK, 0), handler)
    address = f"http://{LOOPBACK}:{server.server_port}/"
    print(f"The dashboard is at {address} until you press Ctrl-C.", flush=True)
    if options.browser:
        webbrowser.open(address)
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main()
