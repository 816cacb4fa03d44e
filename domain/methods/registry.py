"""The methods that a definition can name as its `kind`."""

from importlib import import_module
from typing import Any

from pydantic import ValidationError, ValidationInfo

from ..errors import NeedsNewerCode
from ..values.stored import is_stored
from .base import Method
from .mistakes import misfit
from .packages import Offer, Package, offers

# Each kind maps to a module and the class in it. Only the modules in use are imported.
METHODS = {
    "geometric": ".geometric:Geometric",
    "arithmetic": ".arithmetic:Arithmetic",
    "amounts": ".amounts:Amounts",
    "futures": ".futures:Futures",
    "ndf": ".ndf:RollingNdf",
    "fixing": ".fixing:Fixing",
    "compounded": ".compounded:Compounded",
    "compounded-average": ".compounded_average:CompoundedAverage",
    "leveraged": ".derived.leveraged:Leveraged",
    "inverse": ".derived.leveraged:Inverse",
    "decrement": ".derived.decrement:Decrement",
    "converted": ".derived.converted:Converted",
    "hedged": ".derived.hedged:Hedged",
    "risk-control": ".derived.risk_control:RiskControl",
}


def kinds() -> list[str]:
    """levelbook's own, and then those of installed packages."""
    return list(dict.fromkeys([*METHODS, *sorted(each.kind for each in offers())]))


def method_type(kind: Any, package: Any = None) -> type[Method]:
    return _chosen(kind, package)[0]


def method_from(settings: Any, info: ValidationInfo) -> Method:
    if isinstance(settings, Method):
        return settings
    table = settings if isinstance(settings, dict) else {}
    kind, named = table.get("kind"), table.get("package")
    if not is_stored(info):
        method, package = _chosen(kind, named)
        return method.model_validate(table | {"package": package})
    if named is None:  # Whatever is installed, a method recorded without a package is our own.
        return _own(kind).stored(table)
    package = Package.stored(named)
    for offer in offers(str(kind), package):
        try:
            return _loaded(offer).stored(table)
        except ValidationError as error:
            raise misfit(offer.package, f"the recorded settings of '{kind}'", error) from None
    raise NeedsNewerCode.of(
        "method.not-installed", method=kind, package=package.name, version=package.version
    )


def _chosen(kind: Any, named: Any) -> tuple[type[Method], Package | None]:
    """For a new definition, which may name the package."""
    try:
        package = None if named is None else Package.model_validate(named)
    except ValidationError:
        raise ValueError('package: write it as { name = "its-name" }') from None
    if package is None and (not isinstance(kind, str) or kind in METHODS or not offers(kind)):
        return _own(kind), None
    match offers(str(kind), package):
        case [offer]:
            return _loaded(offer), offer.package
        case []:
            raise ValueError(f"package: none of that name is installed with a method {kind!r}")
        case several:
            names = sorted(each.package.name for each in several)
            raise ValueError(
                f"{' and '.join(names)} each have a method {kind!r}. "
                f'Choose one, as in package = {{ name = "{names[0]}" }}'
            )


def _own(kind: Any) -> type[Method]:
    if not isinstance(kind, str) or kind not in METHODS:
        raise ValueError(
            f"kind is {kind!r}, and must be one of: {', '.join(kinds())}. "
            "For a method from another package, install that first"
        )
    module, _, name = METHODS[kind].partition(":")
    method: type[Method] = getattr(import_module(module, __package__), name)
    return method


def _loaded(offer: Offer) -> type[Method]:
    method = offer.load()
    if not (isinstance(method, type) and issubclass(method, Method)):
        raise offer.fault(f"{offer.target} is not a subclass of Method")
    if shadowed := sorted(Method.__class_vars__ & method.model_fields.keys()):
        raise offer.fault(f"{shadowed[0]} must be annotated as a ClassVar, or it is a setting")
    if not set(method.fixed_settings) <= method.model_fields.keys():
        raise offer.fault("fixed_settings must be a tuple of the names of its settings")
    return method
