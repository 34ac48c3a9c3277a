"""Changes that students make to a notebook's cells, for `helpers.hand_in`."""

import copy

from helpers import code_cell, place_of


def cell_of(notebook, cell_id):
    return notebook["cells"][place_of(notebook, cell_id)]


def copied(cell_id, **changes):
    def change(notebook):
        twin = {**copy.deepcopy(cell_of(notebook, cell_id)), "id": "twin", **changes}
        notebook["cells"].insert(place_of(notebook, cell_id) + 1, twin)

    return change


def deleted(*cell_ids):
    return lambda nb: nb.update(cells=[c for c in nb["cells"] if c["id"] not in cell_ids])


def edited(cell_id, **changes):
    return lambda notebook: cell_of(notebook, cell_id).update(changes)


def added(code, before="L"):
    return lambda notebook: notebook["cells"].insert(place_of(notebook, before), code_cell(code))


def stripped(notebook):
    notebook["metadata"] = {}
    for cell in notebook["cells"]:
        cell["metadata"] = {}
        del cell["id"]


def both(*changes):
    return lambda notebook: [change(notebook) for change in changes]


def reversed_cells(notebook):
    notebook["cells"].reverse()


def only(code):
    return lambda notebook: notebook.update(cells=[code_cell(code)], metadata={})
