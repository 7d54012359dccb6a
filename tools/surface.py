"""What programs can be written against, read off the installed code as JSON values."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import typer

import laura_engine
from laura_engine import Policy, decide
from laura_service.app import create_app
from laura_service.cli import app
from laura_service.settings import Settings

_PROTOCOLS = ("__len__", "__iter__", "__getitem__")


def _arguments(function: Callable[..., Any]) -> dict[str, Any]:
    """Each argument's place, if it can be given by position, and its default, if that is a plain value."""
    arguments = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        plain = isinstance(each.default, int | float | str | None)
        arguments[each.name] = {
            "place": None if each.kind == each.KEYWORD_ONLY else place,
            "required": each.default is each.empty and each.kind != each.VAR_POSITIONAL,
            **({"default": each.default} if plain else {}),
        }
    return arguments


def _members(name: str, thing: Any) -> Iterator[tuple[str, Any]]:
    is_class = inspect.isclass(thing)
    takes_arguments = inspect.isfunction(thing) or (is_class and thing is not laura_engine.LauraError)
    yield name, {"arguments": _arguments(thing)} if takes_arguments else {}
    if not is_class:
        return
    yield f"{name}.bases", {base.__name__: True for base in thing.__mro__[1:]}
    yield f"{name}.unpacks_to", list(getattr(thing, "_fields", ()))
    for member in sorted({*dir(thing), *getattr(thing, "__annotations__", ())}):
        inherited = hasattr(Exception, member) or member in ("count", "index")
        if member in _PROTOCOLS or not (member.startswith("_") or inherited):
            value: Any = getattr(thing, member, None)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            yield f"{name}.{member}", {"arguments": _arguments(value)} if is_method else {}


def python_names() -> dict[str, Any]:
    """The exported names, and the types that their attributes hand out."""
    things = {name: getattr(laura_engine, name) for name in laura_engine.__all__}
    things["Decision.next_mode()"] = type(decide(1.0, [1.0], [1.0], Policy()).next_mode)
    things["Policy.thresholds()"] = type(Policy().thresholds)
    things["create_app"] = create_app
    return dict(member for name, thing in things.items() for member in _members(name, thing))


def commands(command: Any = None, name: str = "laura") -> dict[str, Any]:
    """Every command, with its flags and its arguments by place."""
    command, arguments = command or typer.main.get_command(app), dict[str, Any]()
    for place, each in enumerate(command.params):
        facts = {"required": each.required, "repeats": each.multiple or each.nargs == -1, "variable": each.envvar}
        facts |= {"default": each.default} if isinstance(each.default, int | float | str) else {}
        arguments |= dict.fromkeys(each.opts if each.param_type_name == "option" else [str(place)], facts)
    found = {name: {"arguments": arguments}}
    for word, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{name} {word}")
    return found


def surface() -> dict[str, Any]:
    """The Python names, the commands and the settings."""
    prefix = Settings.model_config["env_prefix"]
    settings = {
        f"{prefix}{name}".upper(): {} if field.default_factory else {"default": field.default}
        for name, field in Settings.model_fields.items()
    }
    return {"python": python_names(), "commands": commands(), "settings": {"arguments": settings}}
