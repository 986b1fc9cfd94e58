"""`exopt serve`: the students' site."""

import os
import re
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from exopt.core.errors import InputError

if TYPE_CHECKING:
    from exopt.exam.key import Key
    from exopt.web.site import Site

_SECRET = "EXOPT_TEACHER_SECRET"
_SHORTEST_SECRET = 16


@click.command()
@click.argument("keys", nargs=-1, metavar="[KEY]...", type=click.Path(path_type=Path))
@click.option("--host", default="127.0.0.1", show_default=True, help="Address to listen on.")
@click.option(
    "--port",
    default=8000,
    show_default=True,
    type=click.IntRange(0, 65535),
    help="0 picks a free one.",
)
@click.option(
    "--database",
    default="exopt.sqlite3",
    envvar="EXOPT_DATABASE",
    show_default=True,
    show_envvar=True,
    metavar="URL",
    help="An SQLite file, or postgresql://USER@HOST/NAME.",
)
@click.option("--url", metavar="URL", help="The site's public address, if no key gives it.")
@click.option("--proxy", metavar="IP", help="Trust X-Forwarded-For and -Proto from this proxy.")
@click.option(
    "--lti", type=click.Path(path_type=Path), metavar="FILE", help="LTI 1.3 platforms, in TOML."
)
def serve(
    keys: tuple[Path, ...],
    host: str,
    port: int,
    database: str,
    url: str | None,
    proxy: str | None,
    lti: Path | None,
) -> None:
    """Run the students' site: practice, and an assignment for each KEY.

    \b
    Example:
      exopt serve build/key.json
    """
    from exopt.exam.key import read_key
    from exopt.web.app import open_site
    from exopt.web.database import open_database
    from exopt.web.lti.platforms import read_platforms
    from exopt.web.server import listen, run

    loaded = [read_key(path) for path in keys]
    url, secret = _public_url(url, loaded), _teacher_secret()
    platforms = read_platforms(lti) if lti else ()
    if platforms and not url:
        raise InputError("--lti needs the site's public address; add --url https://HOST")
    with listen(host, port) as listener, closing(open_database(database)) as opened:
        site = open_site(opened, loaded, url, platforms, secret)
        local = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        _announce(site, local)
        run(site, listener, proxy)


def _public_url(url: str | None, keys: "list[Key]") -> str | None:
    if url and not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", url):
        raise InputError(f"--url {url} is not a web address; write it as https://HOST")
    named = {url.rstrip("/")} if url else {key.exam.site.url for key in keys if key.exam.site.url}
    if len(named) > 1:
        raise InputError(f"the keys name several sites ({', '.join(sorted(named))}); add --url")
    return next(iter(named), None)


def _teacher_secret() -> str | None:
    secret = os.environ.get(_SECRET, "").strip()
    if secret and len(secret) < _SHORTEST_SECRET:
        raise InputError(
            f"{_SECRET} is too easy to guess; use {_SHORTEST_SECRET} characters or more"
        )
    return secret or None


def _announce(site: "Site", local: str) -> None:
    secret = f"the value of {_SECRET}" if _teacher_secret() else site.teacher_secret
    click.echo(f"Serving on {local}" + (f", for {site.url}" if site.url else ""))
    click.echo(f"Database: {site.store.database}")
    for assignment in site.assignments.values():
        click.echo(
            f"Assignment: {assignment.title or assignment.id} ({len(assignment.students)} links)"
        )
    click.echo(f"Teacher's page, with the students' links: {site.url or local}/enseignant")
    click.echo(f"Teacher's secret: {secret}")
    click.echo("Stop with Ctrl-C.")
