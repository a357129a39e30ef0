"""Headings that have no role of their own, but mean something beside others or on a sheet of a plant."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gpusched.files.tables.headings import Role, phrase_of, role_of, words_of

_ID = r"( (id|no|nr|number|code|name|ref))?"
_WHEN = r"( (date|time|day|on|at))*"
_MADE = "done|made|completed?|produced|shipped|delivered|scrapped"
_HEADINGS = {
    "order": r"((sales|work|works|production|manufacturing|shop) )?(order|job)" + _ID + r"|(so|wo|mo)" + _ID,
    "product": r"((product|item|part|article|sku|model|produkt|artikel|wyrob|produit|producto|prodotto)s?)"
    + _ID
    + r"|artikelnummer|material (id|no|number|code)",
    "family": r"((product|setup|set up|changeover|colou?r) )?(family|familie|famille|familia|rodzina)"
    + _ID
    + r"|(setup|set up|changeover) (group|class)",
    "quantity": r"(?!base )(.* )?(qty|quantity)( .*)?|(no|number) of (pieces|units|parts)"
    r"|(pieces|units|pcs) ordered",
    "due": r"((date|requested|required|promised|confirmed|customer) )?"
    r"(delivery|required|needed|need|requested|wanted|ship|dispatch)( (date|on|by))?"
    r"|entrega|consegna|livraison|lieferung|dostawa|basic finish date",
    "base": r"(base|basis|reference) (qty|quantity)|basismenge",
    "lot": r"per|price unit|(pieces|pcs|parts) per \w+|cavities",
    "order line": r"(order )?(line|pos|position)( (no|nr|number))?",
    "made": rf"(.* )?({_MADE})( .*)?",
    "progress": rf"(.* )?({_MADE}|remaining|open|outstanding|balance)( .*)?",
    "ready": r"(.* )?(available|ready|material|start|earliest|arrives)( .*)?",
    "period": r"(.* )?(week|wk|kw|cw|month)( .*)?",
    "status": r"(order )?(status|state)",
    "stage": r"(stage|operation|op|process|department|dept|(machine )?(group|type)|area|section)" + _ID,
    "count": r"count|parallel|qty|quantity|units|(no|number|num) of (machines|units)|machine count|anzahl",
    "shifts": r"shifts?( (pattern|times|hours|\d))?|(working|work|opening|operating) (hours|times?)|hours"
    r"|calendar|schedule|availability|schichten|schicht|arbeitszeit(en)?|zmiany|horaires|turnos",
    "days": r"((work|working|week) ?)?days?|day of week|wochentage?|tage?",
    "date": r"dates?|days?|datum|data|fecha",
    "from": r"(date |time |closed |shift )?(from|start|starts|begin|first|von|od|du|desde)" + _WHEN,
    "to": r"(date |time |closed |shift )?(to|end|ends|until|till|through|last|finish|bis|do|au|hasta)"
    + _WHEN,
    "previous": r"(\w+ )?(from|previous|prev|before|predecessor|preceding|von|z|od|de)( \w+){0,2}",
    "next": r"(\w+ )?(to|next|after|successor|following|nach|na|do|vers|a)( \w+)?",
    "unit": r"((time|rate|run|run time|duration) )?(units?|uom)( of (time|measure))?|(zeit)?einheit",
    "remark": r"notes?|comments?|remarks?|reason|why|description|name|holiday|event|bemerkung|uwagi",
}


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
