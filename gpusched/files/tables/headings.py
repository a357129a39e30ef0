"""What the heading of a column says that it holds.

A heading that says nothing known may be a machine's name, so a known word counts only where it is the whole
heading: `Weight` is a weight, while `Weight check` is in doubt and `Part washer` is unknown.
"""

import re
import unicodedata
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache

from gpusched.files.plant.durations import UNITS, measure_of


class Role(StrEnum):
    JOB = "job"
    MACHINE = "machine"
    TIME = "time"
    STEP = "step"
    DUE = "due"
    WEIGHT = "weight"
    RELEASE = "release"
    DEVIATION = "deviation"
    LOW = "low"
    LIKELY = "likely"
    HIGH = "high"
    QUANTITY = "quantity"
    SETUP = "setup"
    FAMILY = "family"
    IGNORED = "ignored"
    # `--role` cannot give the rest.
    LABEL = "label"  # may name the jobs, if nothing better does
    INDEX = "index"
    STAGE = "stage"  # the machine, or the step if another column gives the machine
    PRIORITY = "priority"
    TOTAL = "total"
    DOUBTFUL = "doubtful"
    UNKNOWN = "unknown"


GIVEN_ROLES = tuple(Role)[: tuple(Role).index(Role.IGNORED)]
JOB_DATA = (Role.DUE, Role.WEIGHT, Role.RELEASE, Role.PRIORITY)
JOB_NAMES = (Role.JOB, Role.LABEL)
MACHINE_NAMES = (Role.MACHINE, Role.STAGE, Role.STEP)
SETUP_AFTER = "Setup after "  # and a job's name between apostrophes

# In English, then Polish, German, French, Spanish, Italian and others, without accents. A hyphen joins words.
_PHRASES = {
    Role.JOB: """job j jobs task order work-order production-order wo site building-site project name
        zadanie zadania zlecenie zlecenia zamowienie nazwa auftrag auftrage aufgabe tache ordre commande nom
        trabajo tarea pedido orden nombre lavoro commessa ordine nome naam zakazka nazev заказ задача работа
        название 订单 prod-order sales-order shop-order works-order mfg-order manufacturing-order
        process-order planned-order customer-order workorder fertigungsauftrag auftragsnummer auftragsnr
        ordernummer ordernr""",
    Role.LABEL: """id identifier key code ref reference product part item article sku batch lot model label
        title description object building produkt wyrob detal kod opis obiekt artikel teil bezeichnung
        produit piece producto pieza prodotto codigo""",
    Role.INDEX: "index idx no nr num number row pos position serial s-n sl sr lp l-p lfd numer nummer numero",
    Role.MACHINE: """machine station workstation work-station work-center work-centre workcenter workcentre
        resource crew trade equipment maszyna maszyny stanowisko brygada maschine maschinen arbeitsplatz
        poste maquina macchina stroj станок машина""",
    Role.STAGE: """stage operation op process activity phase etap operacja vorgang arbeitsgang etape
        operacion fase stufe fertigungsstufe etapa oper opn avo afo""",
    Role.STEP: """step sequence seq routing route krok kolejnosc schritt reihenfolge paso op-seq oper-seq
        operation-seq operation-sequence step-seq arbeitsfolge""",
    Role.TIME: """time p t pt pij p-ij duration processing proc process-time operation-time op-time
        machine-time run-time runtime work-time task-time job-time minutes mins hours hrs seconds days czas
        std-time standard-time czas-trwania czas-obrobki dauer zeit bearbeitungszeit duree temps tiempo
        duracion tempo durata время stuckzeit""",
    Role.DUE: """due d dd edd dj d-j duedate deadline delivery-date delivery-time promised promise-date
        need-by needed-by required-by required-date finish-by ship-by ship-date target-date ready-by done-by
        complete-by deliver-by dispatch-by out-by wanted latest-finish latest-end termin termin-realizacji
        termin-dostawy liefertermin fallig falligkeit falligkeitsdatum frist echeance date-limite delai
        fecha-limite fecha-de-entrega vencimiento plazo prazo scadenza levertijd leverdatum срок 交期
        date-required date-needed need-date needed-date req-date requested-date date-requested promise
        lieferdatum data-dostawy date-de-livraison leveransdatum need-by-date needed-by-date fecha-entrega
        data-consegna data-di-consegna data-de-entrega""",
    Role.WEIGHT: """weight w wj w-j wt weighting importance penalty tardiness-weight tardiness-penalty
        priority-weight waga gewicht gewichtung poids peso vaha вес""",
    Role.PRIORITY: "priority priorities prio priorytet prioritat priorite prioridad priorita приоритет",
    Role.RELEASE: """release released r rj r-j releasedate ready ready-at arrival available available-from
        availability earliest earliest-start not-before dostepnosc gotowosc freigabe freigabetermin
        disponibilite disponible liberacion rilascio""",
    Role.DEVIATION: "deviation dev sd std stdev stddev std-dev st-dev standard-deviation sigma odchylenie",
    Role.LOW: "low lower lowest min minimum optimistic best best-case shortest",
    Role.LIKELY: "likely most-likely mode typical nominal expected normal",
    Role.HIGH: "high upper highest max maximum pessimistic worst worst-case longest",
    Role.TOTAL: """total sum subtotal sub-total grand-total overall all average avg mean median count razem
        suma lacznie ogolem srednia summe gesamt gesamtzeit insgesamt somme totale totaal celkem итого всего
        сумма""",
    Role.QUANTITY: """quantity qty demand pcs pieces units amount batch-size lot-size ilosc sztuk szt menge
        anzahl stuck stuckzahl quantite cantidad quantita количество copies print-run naklad auflage stk qte
        unidades piezas pezzi qta aantal quantidade 数量 qty-ordered ordered-qty quantity-ordered
        ordered-quantity planned-qty planned-quantity lot-qty num-items number-of-items no-of-items
        item-count num-parts number-of-parts no-of-parts q-ta op-qty antal qtde qtd mnozstvi op-quantity
        operation-qty operation-quantity run-qty run-quantity wo-qty required-qty qty-required
        production-qty production-quantity build-qty batch-qty auftragsmenge bestellmenge losgrosse""",
    Role.IGNORED: """note notes comment remark customer client status owner planner material colour color
        category type family group price cost value revenue margin week year month date unit currency uwagi
        klient cena koszt data kunde bemerkung preis kosten datum commentaire prix cliente precio notas
        fecha po customer-po rev revision""",
    Role.DOUBTFUL: """start end completion delivery slack tardiness lateness makespan flow-time flowtime
        lead-time cycle-time target capacity size length width height volume mass rank shift day scenario
        from to required needed handover entrega consegna livraison lieferung dostawa operators workers
        headcount utilisation utilization efficiency workload""",
}
_ROLES = {phrase.replace("-", " "): role for role, phrases in _PHRASES.items() for phrase in phrases.split()}

_IDENTIFYING = {"id", "no", "nr", "num", "number", "code", "name", "ref", "index", "idx", "numer", "nazwa"}
_FILLER = _IDENTIFYING | {"the", "of", "date", "time", "duration", "day", "by", "estimate", "job", "order"}
_SUSPECT = {
    *("weight", "priority", "release", "arrival", "qty", "quantity", "price", "cost", "date", "sum", "id"),
    *("setup", "changeover", "przezbrojenie", "rustzeit", "average", "avg", "count", "termin", "slack"),
    *("due", "deadline", "total", "penalty", "rate", "cmax", "per", "latest", "promised", "pcs"),
}
_WEEKS = ("week", "kw", "cw", "woche", "tydzien")
# Suspect only as the last word of a heading, or as its only one.
_SUSPECT_LAST = {
    *("by", "at", "until", "left", "remaining", "size", "speed", "temp", "temperature"),
    *("value", "amount", "revenue", "profit", "margin", "turnover", "sales", "discount", "tax", "fee"),
    *(
        "costs",
        "invoice",
        "budget",
        "eur",
        "usd",
        "gbp",
        "pln",
        "wert",
        "wartosc",
        "umsatz",
        "valor",
        "importe",
    ),
    *("length", "width", "height", "volume", "distance", "score", "rating", "units", "pieces", "percent"),
    *("worth", "freight", "gross", "net", "income"),
    *_WEEKS,
    *("month", "lieferwoche"),
}
_SUSPECT_ALONE = {
    *("sheets", "pages", "trays", "pallets", "boxes", "floors", "storeys", "staff", "people", "line"),
    *("area", "thickness", "diameter", "depth", "gsm"),
}
_TIME_UNITS = set(UNITS) - {"week", "tag", "m", "std", "ore"}  # these have other meanings too
_SETUP = re.compile(r"\b(?:set ?up|change ?over|make ?ready|przezbrojeni[ae]|tpz|rustzeit|rusten)s?\b")
_RUN_WORDS = {"run", "running", "runtime", "processing", "proc", "cycle", "time", "duration", "czas", "rate"}
_RATES = re.compile(
    r"(?:(?:run|production|line) )?(?:rate|speed)|output|throughput|capacity|cycle(?: time)?|run"
)
_OTHER_UNIT = re.compile(
    r"[(\[] ?(?:kg|g|t|lbs?|[mc]m|m[23²³]|°[cf]|pcs|szt\.?|%|[$€£]|eur|usd|gbp|pln) ?[)\]]"
    r"|^area m[2²]$|\w (?:kg|m[²³]|°[cf])$",
    re.I,
)
_RUN_TOGETHER = re.compile(
    r"\b(job|order|machine|part|item|total|proc|processing)(?=(?:id|no|nr|name|time)\b)"
)
_STANDARD_HOURS = re.compile(r"(?:std\.?|standard)[ _](?:hrs|hours|mins|minutes)", re.I)  # no deviation
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*+)[)\]]")
_MACHINE_COUNT = re.compile(
    r"(?:(?:no|nr|num|number|n|count|qty|liczba|ilosc|anzahl|nombre|numero) )?(?:of |de )?"
    r"(?:parallel |identical |available )?(?:machines|stations|workstations|maszyn|maschinen|maquinas)"
    r"(?: available| in parallel| (?:per|at|in) (?:each )?stage)?|(?:machine|station) (?:count|qty)|parallel"
)
_NUMBERED = {
    Role.MACHINE: re.compile(
        r"(?:(?:p|t|time|processing time) (?:on )?)?(?:m|mc|machine|stage|station|op) \d+"
    ),
    Role.JOB: re.compile(r"(?:j|job|order|task) \d+"),
}


def words_of(heading: str) -> list[str]:
    """The words in lower case and without accents. `dueDate` and `M1` are two words each."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z](?:[a-z]|D$))", " ", heading[:200])
    plain = _RUN_TOGETHER.sub(r"\1 ", unicodedata.normalize("NFKD", parted.casefold().replace("ł", "l")))
    return re.findall(r"[^\W\d_]+|\d+", "".join(each for each in plain if not unicodedata.combining(each)))


@lru_cache(maxsize=2**14)
def phrase_of(heading: str) -> str:
    """The heading's words, less any in brackets and a closing unit."""
    words = words_of(_BRACKETS.sub(" ", heading)) or words_of(heading)
    if words[1:] and words[-1] in _TIME_UNITS and words[-1] not in ("d", "s"):
        words = words[: -2 if words[-2] == "in" and words[2:] else -1]
    return " ".join(words)


@lru_cache(maxsize=2**14)
def role_of(heading: str) -> Role:
    if heading in ("#", "№", "N°", "Nº") or re.fullmatch(r"Unnamed: \d+|\.\.\.\d+", heading):
        return Role.INDEX
    if is_setup_heading(heading):
        return Role.DOUBTFUL
    if _OTHER_UNIT.search(heading):
        return Role.QUANTITY if whole_role(heading) is Role.QUANTITY else Role.IGNORED
    if measure_of(heading).per_piece is not None and (role := _role_by_piece(heading)):
        return role
    if _STANDARD_HOURS.fullmatch(heading):
        return Role.TIME
    if role := whole_role(heading):
        return role
    words = phrase_of(heading).split()
    if heading.endswith("#") or "%" in heading:
        return Role.IGNORED
    if _SUSPECT.intersection(words_of(" ".join(_BRACKETS.findall(heading)))):
        return Role.DOUBTFUL
    if not words or numbered_as(heading):
        return Role.UNKNOWN
    if {"due", "deadline", "duedate"} & set(words) or (
        words[-1] in _WEEKS and _whole(words[:-1]) is Role.DUE
    ):
        return Role.DUE
    if _ROLES.get(words[0]) is Role.TOTAL or words[-1] == "total":
        return Role.TOTAL if "total" in words or words[0] in ("sum", "suma", "razem") else Role.DOUBTFUL
    if words[-1] in _IDENTIFYING or (words[0] in ("id", "nr", "numer", "kod") and not words[-1].isdigit()):
        return Role.LABEL
    ends_oddly = words[-1] in _SUSPECT_LAST and words[-2:-1] != ["to"]  # `Cut to length` is work
    ends_oddly |= re.search("[$€£]", heading) is not None
    if _SUSPECT & set(words) or ends_oddly or " ".join(words) in _SUSPECT_ALONE:
        return Role.DOUBTFUL
    return Role.DOUBTFUL if words[:2] == ["set", "up"] else Role.UNKNOWN


def _role_by_piece(heading: str) -> Role | None:
    """For a heading such as `Cut (min/pc)` or `Pieces per hour`, but not `Price per piece`."""
    name = " ".join(words_of(measure_of(heading).name))
    if not name or (_RATES.fullmatch(name) and not phrase_of(heading).startswith("rate per")):
        return Role.TIME
    role = role_of(re.sub(" (?:rate|speed)$", "", name))
    role = Role.UNKNOWN if role is Role.LABEL and measure_of(heading).unit else role  # `Label (s/pc)`
    return role if role in (Role.UNKNOWN, Role.TIME) else None


@lru_cache(maxsize=2**14)
def whole_role(label: str) -> Role | None:
    """Like `role_of`, but the whole label must match, since a job may be called `Due diligence`."""
    if "/" in label or "\\" in label:  # a corner such as `Job / Machine` names the rows first
        sides = [_whole(words_of(side)) for side in re.split(r"[/\\]", label, maxsplit=1)]
        if all(sides) and sides[0] in (Role.JOB, Role.LABEL, Role.MACHINE, Role.STAGE):
            return sides[0]
    return _whole(phrase_of(label).split())


def roles_of(headings: Sequence[str]) -> list[Role]:
    """The headings' roles. `D` is a due date, but not in `A,B,C,D`, and perhaps not beside `S,M`."""
    letters = {heading.casefold() for heading in headings if len(heading) == 1 and heading.isalpha()}
    roles = list(map(role_of, headings))
    if any(role_of(letter) is Role.UNKNOWN for letter in letters):
        for at, letter in enumerate(map(str.casefold, headings)):
            if letter in letters and len(letter) == 1 and roles[at] is not Role.UNKNOWN:
                in_series = {chr(ord(letter) - 1), chr(ord(letter) + 1)} & letters
                roles[at] = Role.UNKNOWN if in_series else Role.DOUBTFUL
    return roles


def _whole(words: list[str]) -> Role | None:
    """The role of the whole phrase, or of what is left of it without words such as `date` and `id`."""
    if role := _listed(words):
        return role
    if len(words) == 2 and (first := _listed(words[:1])) and words[1] in _IDENTIFYING:
        return Role.LABEL if first is Role.IGNORED else first
    core = [word for word in words if word not in _FILLER]
    role = _listed(core) if core != words and len("".join(core)) > 1 else None
    if role in (Role.STAGE, Role.STEP, Role.MACHINE, Role.LABEL) and {"time", "duration"} & set(words):
        return Role.TIME
    if role is Role.IGNORED and {"time", "duration"} & set(words):
        return Role.DOUBTFUL
    if role is None and words[1:] and _listed(words[-1:]) is Role.TIME and len(words[-1]) > 2:
        role = _listed(words[:-1])  # as in `low processing`, `due hours`
        return role if role in (Role.LOW, Role.LIKELY, Role.HIGH, Role.DEVIATION, Role.TIME) else None
    if role is None and words[1:] and words[0] in _IDENTIFYING and not core:
        return Role.JOB if {"job", "order"} & set(words) else None
    return role


def _listed(words: list[str]) -> Role | None:
    phrase = " ".join(words)
    return _ROLES.get(phrase) or (_ROLES.get(phrase.removesuffix("s")) if len(phrase) > 3 else None)


def numbered_as(label: str) -> Role | None:
    """MACHINE for a label such as `M1` or `p_machine2`, JOB for one such as `Job 3`."""
    phrase = phrase_of(label)
    return next((role for role, form in _NUMBERED.items() if form.fullmatch(phrase)), None)


def is_setup_heading(heading: str) -> bool:
    return heading.lower().startswith(f"{SETUP_AFTER.lower()}'")


def is_identifier(heading: str) -> bool:
    return not _IDENTIFYING.isdisjoint(words_of(heading))


def identifies_something_else(heading: str) -> bool:
    """True for `Recipe ID` and `Customer no`, but not for `Job ID`, `Part no` and `ID`."""
    named = [word for word in phrase_of(heading).split() if word not in _IDENTIFYING]
    return role_of(heading) is Role.LABEL and bool(named) and _listed(named) not in JOB_NAMES


def counts_machines(label: str) -> bool:
    """Whether the label is such as `No. of machines`."""
    return _MACHINE_COUNT.fullmatch(phrase_of(label)) is not None


def spread_stem(heading: str) -> str | None:
    """The machine in a heading that gives a spread: `saw` for `Saw low` or `sd_saw`."""
    words = words_of(heading) if "(min)" not in heading.casefold() else []
    for word, rest in ((words[-1:], words[:-1]), (words[:1], words[1:])):
        if rest and _listed(word) in (Role.LOW, Role.LIKELY, Role.HIGH, Role.DEVIATION):
            return " ".join(rest)
    return None


def unit_of(heading: str) -> str | None:
    """The unit of time in a heading such as `Saw (min)`, `due_hours` or `Minutes`."""
    return measure_of(heading).unit


def split_setup(heading: str) -> tuple[bool, str]:
    """Whether it heads setup times, and its machine: `saw` for `Saw setup` and for `Saw run time`."""
    words, setups = _SETUP.subn("", " ".join(words_of(measure_of(heading).name)))
    return bool(setups), " ".join(word for word in words.split() if word not in _RUN_WORDS)


def is_unit(cell: str) -> bool:
    return " ".join(words_of(cell)) in _TIME_UNITS
