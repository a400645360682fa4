"""Builds the report and the live page, each as one HTML text that needs nothing from elsewhere."""

import base64
import hashlib
import json
import re
from importlib.resources import files

_PARTS = {"report": ("report",), "console": ("commands", "panels", "console")}


def _text(package: str, path: str) -> str:
    return files(package).joinpath(path).read_text(encoding="utf-8")


def _leaflet(suffix: str) -> str:
    """Without its links, so that the page plainly leads nowhere."""
    text = _text("xstatic.pkg.leaflet", f"data/leaflet.{suffix}")
    return re.sub(r'//# sourceMappingURL=.*|href="https:[^"]*"|url\([^)]*\.png\)', "", text)


def page_html(name: str, data: object, sources: str = "img-src data:") -> str:
    """`sources` are those from which the page may fetch."""
    own, shared = f"uav_planner.{name}", "uav_planner.report"
    scripts = [
        _text(shared, "page/elements.js"),
        _text(shared, "page/map.js"),
        *(_text(own, f"page/{part}.js") for part in _PARTS[name]),
    ]
    script = f'{_leaflet("js")}\n(() => {{\n"use strict";\n{"".join(scripts)}}})();'
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    parts = {
        "POLICY": f"default-src 'none'; {sources}; style-src 'unsafe-inline'; script-src 'sha256-{digest}'",
        "STYLE": _leaflet("css") + _text(shared, "page/map.css") + _text(own, f"page/{name}.css"),
        "SCRIPT": script,
        # With no angle bracket left in it, no name can end the block that holds it.
        "DATA": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c").replace(">", "\\u003e"),
    }
    return re.sub("@([A-Z]+)@", lambda match: parts[match[1]], _text(own, f"page/{name}.html"))
