"""Trials: begin one, then keep or undo it, at a cost that follows what it touched."""

from ..basics.containers import Worklist, clear, push
from ..geometry.facilities import place_of, set_place
from ..runtime import kernel, routine
from .state import FRAME, Journal, State, new_journal
from .writes import erase_last_facility, write_customer, write_facility


def with_more_room(journal: Journal) -> Journal:
    """A copy in which twice as many trials can be open."""
    wider = new_journal(len(journal.customer_depth), len(journal.facility_depth), 2 * journal.room)
    for name in ("depth", "customer_entries", "facility_entries", "pending_entries"):
        setattr(wider, name, getattr(journal, name))
    for old, new in ((journal, wider), (journal.place_log, wider.place_log)):
        for name, array in vars(old).items():
            if hasattr(array, "dtype"):
                getattr(new, name)[: len(array)] = array
    return wider


@routine
def _save(journal: Journal, pending: Worklist) -> None:
    for position in range(pending.size):
        journal.pending_log[journal.pending_entries + position] = pending.items[position]
    journal.pending_log[journal.pending_entries + pending.size] = pending.size
    journal.pending_entries += pending.size + 1


@routine
def _reload(journal: Journal, pending: Worklist) -> None:
    size = journal.pending_log[journal.pending_entries - 1]
    journal.pending_entries -= size + 1
    clear(pending)
    for position in range(size):
        push(pending, journal.pending_log[journal.pending_entries + position])


@kernel
def begin(state: State) -> None:
    """Open a trial, which `keep` or `undo` must end. A kernel may have two open at a time."""
    journal = state.journal
    if journal.depth == journal.room:
        raise RuntimeError("too many trials are open; end each `begin` with `keep` or `undo`")
    frames, at = journal.frames, FRAME * journal.depth
    frames[at], frames[at + 1] = journal.customer_entries, journal.facility_entries
    frames[at + 2], frames[at + 3] = journal.pending_entries, state.places.count
    frames[at + 4] = state.shares
    journal.depth += 1
    _save(journal, state.moved)
    _save(journal, state.mixed)
    _save(journal, state.unsettled)


@routine
def _end(journal: Journal) -> int:
    """Leave the innermost trial, and say where its frame is."""
    if not journal.depth:
        raise RuntimeError("no trial is open; `keep` and `undo` must follow a `begin`")
    journal.depth -= 1
    return FRAME * journal.depth


@kernel
def undo(state: State) -> None:
    """End the innermost trial, and take back all that it changed."""
    journal, places = state.journal, state.places
    at = _end(journal)
    first_customer, first_facility = journal.frames[at], journal.frames[at + 1]
    count, depth, journal.depth = journal.frames[at + 3], journal.depth, 0  # Nothing is logged.
    while places.count > count:
        erase_last_facility(state)
    while places.count < count:
        write_facility(state, places.count, (0.0, 0.0, 0.0, -1))
    for entry in range(first_facility, journal.facility_entries):
        facility = journal.facility_log[2 * entry]
        journal.facility_depth[facility] = journal.facility_log[2 * entry + 1]
        if facility < count:
            write_facility(state, facility, place_of(journal.place_log, entry))
    log = journal.customer_log
    for entry in range(first_customer, journal.customer_entries):
        customer, away = log[4 * entry], journal.distance_log[entry]
        journal.customer_depth[customer] = log[4 * entry + 1]
        write_customer(state, customer, log[4 * entry + 2], away, log[4 * entry + 3])
    if state.shares != journal.frames[at + 4]:
        state.shares, state.is_valued = journal.frames[at + 4], False
    _reload(journal, state.unsettled)
    _reload(journal, state.mixed)
    _reload(journal, state.moved)
    journal.customer_entries, journal.facility_entries = first_customer, first_facility
    journal.depth = depth


@kernel
def keep(state: State) -> None:
    """End the innermost trial, and let its changes stand."""
    journal = state.journal
    at = _end(journal)
    journal.pending_entries = journal.frames[at + 2]
    # The trial around it may yet be undone, and takes over the entries that it does not have.
    log, kept = journal.customer_log, journal.frames[at]
    for entry in range(kept, journal.customer_entries):
        journal.customer_depth[log[4 * entry]] = journal.depth
        if log[4 * entry + 1] < journal.depth:
            for field in range(4):
                log[4 * kept + field] = log[4 * entry + field]
            journal.distance_log[kept] = journal.distance_log[entry]
            kept += 1
    journal.customer_entries = kept
    log, kept = journal.facility_log, journal.frames[at + 1]
    for entry in range(kept, journal.facility_entries):
        journal.facility_depth[log[2 * entry]] = journal.depth
        if log[2 * entry + 1] < journal.depth:
            log[2 * kept], log[2 * kept + 1] = log[2 * entry], log[2 * entry + 1]
            set_place(journal.place_log, kept, place_of(journal.place_log, entry))
            kept += 1
    journal.facility_entries = kept
