"""The Jinja environment for HTML files that need no network."""

from functools import cache
from importlib.resources import files

from jinja2 import BaseLoader, ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup


def loader(package: str, folder: str = "") -> BaseLoader:
    """Finds the templates of a package, and then the shared `page.html` and `chart.html`."""
    return ChoiceLoader([PackageLoader(package, folder), PackageLoader(__package__, "")])


@cache
def templates(package: str) -> Environment:
    """A package's templates. Each may call `inline(name)` for the text of a style sheet or script, to embed it."""
    found = Environment(
        loader=loader(package), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )

    @cache
    def inline(name: str) -> Markup:
        path = next(path for own in (package, __package__) if (path := files(own).joinpath(name)).is_file())
        return Markup(path.read_text(encoding="utf-8"))

    found.globals["inline"] = inline
    return found
