"""Made-up boundaries, a square for each canton, and a local stand-in for geoBoundaries."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from cantonal.core.geography.places import cantons


def square(x, y, half=0.02):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return {"type": "Polygon", "coordinates": [[[x + a * half, y + b * half] for a, b in corners]]}


def squares(properties=lambda c: {"shapeName": c.name}, shape=lambda c: square(c.lon, c.lat), without=()):
    kept = [each for each in cantons().values() if each.code not in without]
    features = [{"type": "Feature", "properties": properties(x), "geometry": shape(x)} for x in kept]
    return json.dumps({"type": "FeatureCollection", "features": features})


@contextmanager
def service(monkeypatch, folder):
    """As documented: a reply that links to the file, which redirects. A test changes `replies`."""
    ended, asked = threading.Event(), []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            status, body = replies[self.path]
            with suppress(OSError):  # the client gave up
                if body == "silent":
                    ended.wait(10)
                    return
                self.send_response(status)
                self.send_header("Location", f"{address}/stored")
                self.end_headers()
                for _ in range(200 if body == "trickle" else 0):
                    self.wfile.write(b" ")
                    ended.wait(0.05)
                self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    address = f"http://127.0.0.1:{server.server_port}"
    about = {
        "boundarySource": "OpenStreetMap, Wambacher",
        "boundaryYearRepresented": "2021",
        "boundaryLicense": "Open Data Commons Open Database License 1.0",
        "simplifiedGeometryGeoJSON": f"{address}/file",
    }
    replies = {
        "/api": (200, json.dumps(about)),
        "/file": (302, ""),
        "/stored": (200, squares(without=["612"])),
    }
    monkeypatch.setenv("CANTONAL_BOUNDARIES_URL", f"{address}/api")
    monkeypatch.setenv("CANTONAL_BOUNDARIES", str(folder / "kept.geojson"))
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.setenv(name, "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield replies, asked
    finally:
        ended.set()
        server.shutdown()
        server.server_close()
