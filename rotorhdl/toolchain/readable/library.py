"""A design as a file of modules, one for each distinct kind of component."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from amaranth.lib import wiring

from . import docstrings
from .hierarchy import Hierarchy, Instance
from .labels import Title, name_after_network, title_of
from .module import Draft, Use, draft
from .names import SEPARATOR, Namespace
from .printing import INDENT, comment, literal
from .values import Blank

#: What Verilator is told to pass over, and why.
WAIVERS = {
    "DECLFILENAME": "one file holds all the modules, whatever it is called",
    "TIMESCALEMOD": "there are no delays here, and a time scale would carry over into your files",
}


@dataclass
class _Module:
    """Instances whose drafts have the same text."""

    instances: list[Instance] = field(default_factory=list)
    drafts: list[Draft] = field(default_factory=list)
    #: The number of the blank that each parameter stands for, by the parameter's name.
    parameters: dict[str, int] = field(default_factory=dict)
    fillings: list[str] = field(default_factory=list)  #: for each blank: a number, or a parameter

    def fill_blanks(self) -> None:
        """Make a parameter of each blank on which the instances disagree."""
        names = self.drafts[0].scope.names
        parameter_for: dict[tuple[str, tuple[int, ...]], str] = {}
        for number, blanks in enumerate(zip(*(each.blanks for each in self.drafts))):
            first = blanks[0]
            values = tuple(blank.value for blank in blanks)
            if len(set(values)) == 1:
                self.fillings.append(literal(first.value, first.width))
                continue
            key = (f"{first.owner} {first.width}", values)
            if key not in parameter_for:
                parameter_for[key] = names.claim(first.title)
                self.parameters[parameter_for[key]] = number
            self.fillings.append(parameter_for[key])

    def parameters_in(self, one: Draft) -> list[Blank]:
        """What one of its instances sets its parameters to."""
        return [one.blanks[number]._replace(title=name) for name, number in self.parameters.items()]

    def title(self) -> Title:
        """What is true of all its instances."""
        first, *others = {title_of(instance.component): None for instance in self.instances}
        shared = [trait for trait in first.traits if all(trait in other.traits for other in others)]
        return Title(first.kind, tuple(shared))


def readable_verilog(
    design: wiring.Component, name: str, *, resets: bool = False, port_order: Sequence[str] = ()
) -> str:
    """``design`` as the module ``name``, and then the modules below it, whose names start with that.

    If it ``resets`` fully, a macro can leave out its power-up values. Any ``port_order`` names all of its ports.
    Raises :class:`~.statements.Unwritable`.
    """
    hierarchy = Hierarchy(design)
    if port_order:
        net_of = {port: net for net, port in hierarchy.top.members.items()}
        hierarchy.top.members = {net_of[port]: port for port in port_order}
    name_after_network(hierarchy)
    modules = _merged(hierarchy, name, resets)
    titles = [module.title() for module in modules]
    names = [f"{name}{SEPARATOR}{own}" for own in _names_for(titles[:-1])] + [name]
    texts = [_text(module, title, own_name, names) for module, title, own_name in zip(modules, titles, names)]
    return waived("\n\n".join(reversed(texts)), WAIVERS)


def waived(text: str, waivers: dict[str, str]) -> str:
    """``text``, between marks that keep these waivers from any other file."""
    lines = ["/* verilator lint_save */"]
    lines += [f"/* verilator lint_off {warning} */  // Because {reason}." for warning, reason in waivers.items()]
    return "\n".join([*lines, "", text, "", "/* verilator lint_restore */", ""])


def _merged(hierarchy: Hierarchy, top: str, resets: bool) -> list[_Module]:
    """The distinct modules, each after those that it holds.

    Equal modules are of equal height. So all instances of a module are known, and with them its parameters, before any
    parent is written.
    """
    height: dict[Instance, int] = {}
    levels = defaultdict(list)
    instances = list(hierarchy.top.walk())
    for instance in reversed(instances):
        height[instance] = 1 + max((height[child] for child in instance.live_children), default=0)
    for instance in instances:
        levels[height[instance]].append(instance)

    modules: list[_Module] = []
    uses: dict[Instance, Use] = {}
    for _, level in sorted(levels.items()):
        with_text: dict[str, _Module] = defaultdict(_Module)
        for instance in level:
            own = draft(hierarchy, instance, uses, top, resets)
            with_text[own.text].instances.append(instance)
            with_text[own.text].drafts.append(own)
        for module in with_text.values():
            module.fill_blanks()
            for instance, own in zip(module.instances, module.drafts):
                uses[instance] = Use(len(modules), module.parameters_in(own), own.scope)
            modules.append(module)
    return modules


def _names_for(titles: Sequence[Title]) -> list[str]:
    """Each has the traits that it always has, and those that tell it from others with the same."""
    stems = ["_".join([title.kind, *(trait.word for trait in title.traits if trait.always)]) for title in titles]
    common: dict[str, set[object]] = {}
    for stem, title in zip(stems, titles):
        common[stem] = common.get(stem, set(title.traits)) & set(title.traits)

    names = Namespace()
    telling = [
        [trait.word for trait in title.traits if trait not in common[stem]] for stem, title in zip(stems, titles)
    ]
    return [names.claim("_".join([stem, *words])) for stem, words in zip(stems, telling)]


def _text(module: _Module, title: Title, name: str, module_names: Sequence[str]) -> str:
    instance, first = module.instances[0], module.drafts[0]
    lines = []
    if instance.parent:
        traits = "; ".join(trait.phrase for trait in title.traits)
        lines += comment(docstrings.summary(type(instance.component)))
        lines += comment(f"This one: {traits}." if traits else "")

    parameters = [
        f"{INDENT}parameter [{blank.width - 1}:0] {blank.title} = {literal(0, blank.width)}"
        for blank in module.parameters_in(first)
    ]
    opening = "#(\n" + ",\n".join(parameters) + "\n) " if parameters else ""
    fillings = {"blank": module.fillings, "module": module_names}
    body = re.sub(r"\0([a-z]+)(\d+)\0", lambda found: fillings[found[1]][int(found[2])], first.text)
    return "\n".join([*lines, f"module {name} {opening}{body}"])
