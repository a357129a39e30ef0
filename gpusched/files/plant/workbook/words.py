"""What the sheets of a plant workbook may be called, and the headings that only they have."""

import re
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache

from gpusched.files.tables.headings import Role, phrase_of, role_of, words_of


class Kind(StrEnum):
    ORDERS = "Orders"
    PRODUCTS = "Products"
    ROUTINGS = "Routings"
    MACHINES = "Machines"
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
    Kind.CHANGEOVERS: r"change ?overs?|set ?ups?|rustzeiten|przezbrojenia|changements|cambios",
    Kind.CLOSED: r"closed|closures?|holidays?|down ?times?|maintenance|repairs|shutdowns?|days off|feiertage"
    r"|geschlossen|przestoje|fermetures|festivos",
    Kind.SETTINGS: r"settings|einstellungen|ustawienia",
}
_ABOUT = re.compile(r"read ?me|about|help|notes?|instructions|how to.*|cover|info|legend")

_ID = r"( (id|no|nr|number|code|name|ref))?"
_WHEN = r"( (date|time|day|on|at))*"
_HEADINGS = {
    "order": r"((sales|work|works|production|manufacturing|shop) )?(order|job)" + _ID + r"|(so|wo|mo)" + _ID,
    "product": r"((product|item|part|article|sku|model|produkt|artikel|wyrob|produit|producto|prodotto)s?)"
    + _ID
    + r"|artikelnummer|material (id|no|number|code)",
    "family": r"((product|setup|set up|changeover|colou?r) )?(family|familie|famille|familia|rodzina)"
    + _ID
    + r"|(setup|set up|changeover) (group|class)",
    "quantity": r"(.* )?(qty|quantity)( .*)?|(no|number) of (pieces|units|parts)|(pieces|units|pcs) ordered",
    "due": r"((date|requested|required|promised|confirmed|customer) )?"
    r"(delivery|required|needed|need|requested|wanted|ship|dispatch)( (date|on|by))?",
    "lot": r"per|price unit|(pieces|pcs|parts) per \w+|cavities",
    "order line": r"(order )?(line|pos|position)( (no|nr|number))?",
    "progress": r"(.* )?(done|made|completed?|produced|shipped|remaining|open|outstanding|balance)( .*)?",
    "ready": r"(.* )?(available|ready|material|start|earliest|arrives)( .*)?",
    "period": r"(.* )?(week|wk|kw|cw|month)( .*)?",
    "status": r"(order )?(status|state)",
    "stage": r"(stage|operation|op|process|department|dept|(machine )?(group|type)|area|section)" + _ID,
    "count": r"count|parallel|qty|quantity|units|(no|number|num) of (machines|units)|machine count|anzahl",
    "shifts": r"shifts?( (pattern|times|hours|\d))?|(working|work|opening|operating) (hours|times?)|hours"
    r"|calendar|schedule|availability|schichten|schicht|arbeitszeit(en)?|zmiany|horaires|turnos",
    "days": r"((work|working|week) ?)?days",
    "date": r"dates?|days?|datum|data|fecha",
    "from": r"(date |time |closed |shift )?(from|start|starts|begin|first|von|od|du|desde)" + _WHEN,
    "to": r"(date |time |closed |shift )?(to|end|ends|until|till|through|last|finish|bis|do|au|hasta)"
    + _WHEN,
    "previous": r"(\w+ )?(from|previous|prev|before|predecessor|preceding|von|z|od|de)( \w+){0,2}",
    "next": r"(\w+ )?(to|next|after|successor|following|nach|na|do|vers|a)( \w+)?",
    "unit": r"(time |rate )?(units?|uom)( of (time|measure))?",
    "remark": r"notes?|comments?|remarks?|reason|why|description|name|holiday|event|bemerkung|uwagi",
}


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


@lru_cache(maxsize=2**14)
def means(heading: str, meaning: str) -> bool:
    """With or without its last word, if that is a unit: `Working hours`, `Due hours`."""
    phrases = (phrase_of(heading), " ".join(words_of(heading)))
    return any(re.fullmatch(_HEADINGS[meaning], phrase) for phrase in phrases)


def count_known(headings: Iterable[str]) -> int:
    """How many of these cells could be headings of a plant's sheet."""
    return sum(
        role_of(cell) is not Role.UNKNOWN or any(means(cell, meaning) for meaning in _HEADINGS)
        for cell in headings
        if cell and len(cell) < 40 and not cell[0].isdigit() and not cell.endswith(":")
    )
