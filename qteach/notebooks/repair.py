"""Making a submitted notebook whole: each released cell once, in order, with the work in it."""

import re
from dataclasses import dataclass, field

from qteach.notebooks.parsing import SentCell, SentNotebook
from qteach.notebooks.recognition import match_cells
from qteach.notebooks.source import mark_id
from qteach.notebooks.template import Part, Role, Template, assigns, is_placeholder

_TYPED_ID = re.compile(r"""^student_id *= *["']?([^"'#\n]*)""", re.MULTILINE)
_FENCE = re.compile(r"^ *```.*\n?", re.MULTILINE)
_DEFINED = re.compile(r"^ *+(?:(?:def|class) +(\w+)|(?:from .+ )?import (.+)|([\w, ]+)=)", re.M)


@dataclass(eq=False)
class Slot:
    """A cell of the repaired notebook. One that the student added has no `part`.

    `steps` are those that it answers, and that are lost if it fails.
    """

    kind: str
    source: str
    part: Part | None = None
    steps: list[str] = field(default_factory=list)

    @property
    def role(self) -> Role | None:
        return self.part.role if self.part else None

    @property
    def is_own_code(self) -> bool:
        return self.kind == "code" and self.role in (None, Role.ANSWER, Role.WRITTEN)


@dataclass(frozen=True)
class Repaired:
    slots: list[Slot]
    repairs: list[str]
    typed_id: str


def repair(sent: SentNotebook, template: Template) -> Repaired:
    """Return the notebook as if whole, and what had to be done to it."""
    repairs = list(sent.oddities)
    places = match_cells(sent.cells, template)
    names_by_place = {place: name for name, place in places.items()}
    groups: dict[str, list[Slot]] = {name: [] for name in ("", *template.parts)}
    group = groups[""]
    for place, cell in enumerate(sent.cells):
        if place in names_by_place:
            group = groups[names_by_place[place]]
            group += _restored(cell, template.parts[names_by_place[place]], template, repairs)
        else:
            group += _added(cell, template, repairs)

    if any(sent.cells[place].grade_id != name for name, place in places.items()):
        repairs.append("recognised cells that had lost their metadata")
    if missing := [part for part in template.parts.values() if part.name not in places]:
        listed = ", ".join(part.name for part in missing[:4]) + (", …" if missing[4:] else "")
        repairs.append(f"put back deleted cells ({listed})")
    for part in missing:
        slot = Slot(part.cell["cell_type"], part.source, part)
        if part.role is Role.CHECK and groups.get(part.step):
            groups[part.step].insert(1, slot)
        else:
            groups[part.name].append(slot)
    for part in template.having(Role.WRITTEN):
        _find_written(part, groups, repairs)
    slots = [slot for group in groups.values() for slot in group]
    order = [places[name] for name in template.parts if name in places]
    if order != sorted(order):
        repairs.append("put the cells back in order")
        slots = _definitions_first(slots, template)
    for step in template.steps:
        _find_answer(step, slots, repairs)

    typed = (_TYPED_ID.search(cell.source) for cell in sent.cells if cell.kind == "code")
    typed_id = next((found[1].strip() for found in typed if found and found[1].strip()), "")
    return Repaired(slots, list(dict.fromkeys(repairs)), typed_id)


def _restored(cell: SentCell, part: Part, template: Template, repairs: list[str]) -> list[Slot]:
    kind = part.cell["cell_type"]
    if part.role is Role.WRITTEN:
        return [Slot(kind, cell.source, part)]
    if part.role is Role.ANSWER:
        if cell.kind == "code":
            return [Slot(kind, cell.source, part)]
        repairs.append(f"turned the answer to {part.step} back into code")
        return [Slot(kind, _FENCE.sub("", cell.source), part)]
    whole = Slot(kind, part.source, part)
    if cell.source.split() == part.source.split():
        return [whole]
    if part.role is not Role.ID:
        repairs.append(f"restored the edited cell {part.name}")
    own = _own_lines(cell.source, part, template)
    return [whole, Slot(kind, own)] if own.strip() else [whole]


def _own_lines(source: str, part: Part, template: Template) -> str:
    """Keep what was added to a locked cell, such as an import, but no change to the numbers."""
    fixed = ["sheet", "student_id", *template.givens]
    if part.role is Role.CHECK:
        fixed += template.steps
    released = set(part.source.splitlines())
    return "\n".join(
        line
        for line in source.splitlines()
        if line not in released and not any(assigns(line, name) for name in fixed)
    )


def _added(cell: SentCell, template: Template, repairs: list[str]) -> list[Slot]:
    if original := template.parts.get(cell.grade_id):
        repairs.append(f"found a copy of the cell {original.name}")
        if cell.source == original.source:
            return []
    if not cell.source.strip():
        return []
    return [Slot(cell.kind if cell.kind in ("code", "markdown") else "raw", cell.source)]


def _find_answer(step: str, slots: list[Slot], repairs: list[str]) -> None:
    """Where the answer cell is untouched and another cell has the answer, read it from there."""
    named = {slot.part.name: slot for slot in slots if slot.part}
    if step not in named or mark_id(step) not in named:
        return  # the instructor took the step out
    answer, check = named[step], named[mark_id(step)]
    if is_placeholder(answer.source):
        others = [s for s in slots if s.is_own_code and assigns(s.source, step)]
        if others := [s for s in others if not is_placeholder(s.source)]:
            above = [s for s in others if slots.index(s) < slots.index(check)]
            answer = above[-1] if above else others[-1]
            repairs.append(f"took the answer to {step} from another cell")
            if not above:
                slots.remove(check)
                slots.insert(slots.index(answer) + 1, check)
    answer.steps.append(step)


def _find_written(part: Part, groups: dict[str, list[Slot]], repairs: list[str]) -> None:
    """Words in a new cell beside an untouched answer cell are the answer."""
    answer = groups[part.name][0]
    if answer.source.split() not in ([], part.source.split()):
        return
    around = [groups.get(f"{part.name}_prompt", []), groups[part.name]]
    if beside := [slot for group in around for slot in group[1:] if not slot.part]:
        answer.source = "\n\n".join(slot.source for slot in beside)
        repairs.append(f"took the answer to {part.name} from another cell")
        for group in around:
            group[:] = [slot for slot in group if slot not in beside or slot.kind == "code"]


def _definitions_first(slots: list[Slot], template: Template) -> list[Slot]:
    """A student may have moved a cell up because an earlier step uses it."""
    makers: dict[str, Slot] = {}
    for slot in slots:
        if slot.is_own_code and not is_placeholder(slot.source):
            for found in _DEFINED.finditer(slot.source):
                for name in re.findall(r"\w+", found[found.lastindex or 0]):
                    if name not in template.givens:
                        makers.setdefault(name, slot)
    ordered: dict[Slot, None] = {}
    seen: set[Slot] = set()
    stack = slots[::-1]
    while stack:
        slot = stack[-1]
        code = re.sub("#.*", "", slot.source) if slot.is_own_code else ""
        seen.add(slot)
        needed = (makers.get(name) for name in re.findall(r"\w+", code))
        if maker := next((m for m in needed if m and m not in seen), None):
            stack.append(maker)
        else:
            ordered.setdefault(stack.pop())
    return list(ordered)
