"""What the sheets of a plant workbook may be called."""

import re
from enum import StrEnum

from gpusched.files.tables.headings import phrase_of, words_of


class Kind(StrEnum):
    ORDERS = "Orders"
    PRODUCTS = "Products"
    ROUTINGS = "Routings"
    MACHINES = "Machines"
    SHIFTS = "Shifts"
    CHANGEOVERS = "Changeovers"
    CLOSED = "Closed"
    SETTINGS = "Settings"


# In English first, then German, Polish, French, Spanish and Italian, without accents.
_SHEETS = {
    Kind.ORDERS: r"(work|sales)?orders?|order ?book|jobs?|backlog|demand|auftra(e)?ge|zlecenia|zamowienia"
    r"|commandes|pedidos|ordini",
    Kind.PRODUCTS: r"products?|items|parts|articles|skus|produkte|artikel|produkty|wyroby|produits|productos"
    r"|prodotti",
    Kind.ROUTINGS: r"routings?|routes|operations|(cycle|run|process|processing) times"
    r"|arbeitsplane?|marszruty",
    Kind.MACHINES: r"machines?|resources|work ?cent(er|re)s|(work)?stations|equipment|maschinen|maszyny"
    r"|maquinas|macchine",
    Kind.SHIFTS: r"shifts?|working hours|schichten|arbeitszeiten|horaires|turnos|turni",
    Kind.CHANGEOVERS: r"change ?overs?|set ?ups?|rustzeiten|przezbrojenia|changements|cambios",
    Kind.CLOSED: r"closed|closures?|holidays?|down ?times?|maintenance|repairs|shutdowns?|days off|feiertage"
    r"|geschlossen|przestoje|fermetures|festivos",
    Kind.SETTINGS: r"settings|einstellungen|ustawienia",
}
_ABOUT = re.compile(r"read ?me|about|help|notes?|instructions|how to.*|cover|info|legend")


def kind_of(name: str) -> tuple[Kind | None, bool]:
    """What a sheet of that name holds, and whether the name says nothing else, unlike `Open orders`."""
    words = [word for word in words_of(name) if not word.isdigit()]
    spans = [(0, len(words))] + [
        (max(0, end - size), end) for end in range(len(words), 0, -1) for size in (2, 1)
    ]
    for start, end in spans:
        for kind, form in _SHEETS.items():
            if re.fullmatch(form, " ".join(words[start:end])):
                return kind, end - start == len(words)
    return None, False


def is_about(name: str) -> bool:
    """Whether a sheet of that name is only there for people to read."""
    return _ABOUT.fullmatch(phrase_of(name)) is not None
