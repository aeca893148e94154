"""The page's files, held in memory so that no request touches the disk."""

import hashlib
from importlib.metadata import distribution
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response

STATIC = Path(__file__).parent.parent / "static"
MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}


def _load() -> dict[str, bytes]:
    paths = {p.relative_to(STATIC).as_posix(): p for p in STATIC.rglob("*")}
    for name in ("uPlot.iife.js", "uPlot.min.css"):
        paths[name] = Path(str(distribution("uplot-python").locate_file(f"uplot/static/{name}")))
    return {name: path.read_bytes() for name, path in paths.items() if path.suffix in MEDIA_TYPES}


def routes() -> APIRouter:
    router, files = APIRouter(), _load()
    tags = {name: f'"{hashlib.sha256(body).hexdigest()[:16]}"' for name, body in files.items()}

    @router.get("/static/{name:path}")
    async def static(request: Request, name: str) -> Response:
        if name not in files:
            raise HTTPException(404, "There is no such file.")
        headers = {"etag": tags[name], "cache-control": "no-cache"}
        if request.headers.get("if-none-match") == tags[name]:
            return Response(status_code=304, headers=headers)
        return Response(files[name], headers=headers, media_type=MEDIA_TYPES[Path(name).suffix])

    @router.get("/")
    async def page(request: Request) -> Response:
        return await static(request, "index.html")

    return router
