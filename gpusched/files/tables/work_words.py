"""Whether a column's heading speaks of work, which in an order book is the evidence for a machine."""

import re
from functools import lru_cache

from gpusched.files.tables.fact_words import names_a_fact
from gpusched.files.tables.headings import Role, numbered_as, phrase_of, role_of, unit_of, words_of

# Processes and machines in English. `cut` stands for `cutter` and `cutting` too, but not for `cuts`.
_ENGLISH = """anneal anodise anodize assemble assembly autoclave bagger bake bandsaw bath bend bevel bind
    blanch blank blast bleach blend blister blow boil bond booth bore bottler brake braze brew broach brush
    buff build burn calender calibrate capper carpentry carve cast centrifuge chamfer check chill chop clamp
    clean cmm cnc coat coil collate compound compress convert conveyor cook cool crease crimp crush cure cut
    deburr decorate degrease demould design develop die dip dispense distil dose drill dry drywall dye edge
    edit edm electrical electrics emboss embroider embroidery enamel encapsulate engrave etch excavate
    excavation extract extrude extrusion fab fabricate fabrication ferment fettle fill filter fire fit
    fitout flash foil fold forge form foundation foundations foundry frame freeze fry furnace galvanise
    galvanize glaze glue granulate granulation grill grind guillotine harden heat hem hob hone ice incubate
    inject injection inspect inspection install installation insulate insulation iron join joinery kiln kit
    knead knit label lacquer laminate lamination lap laser lathe litho machine masonry melt mill mix mold
    mould mount nest oven pack package paint palletise palletize pasteurise pasteurize peel pick pickle
    plane plasma plaster plate plumb polish portion pour powder powdercoat prep preparation prepare prepress
    press pretreat prime print process proof prove punch qa qc quench react ream reflow repair rework rinse
    rivet roast robot roll roof rough rout sand sandblast saw scan seal sew shape shear shrinkwrap sieve
    sinter slice slit smt solder sorter spin spray stain stamp steam sterilise sterilize stitch straighten
    strip tap temper test thread tile treat treatment trim tumble turn upholster upholstery varnish walls
    wash waterjet weave weigh weld wind wire wrap control deploy review unload unpack
    assy insp lathes mills presses ovens saws earthworks groundworks"""
# Machines often go by their makers' names.
_MAKERS = """amada arburg biesse bobst bystronic doosan fanuc gema haas heidelberg hermle homag hurco
    kaltenbach komori kuka makino mazak okuma salvagnini trumpf weinig"""
# How such words begin in Polish, German, French, Spanish, Italian and Russian, without accents.
_BEGINNINGS = """ciec giec spaw malow lakier tocz tokar frez wierc wiert szlif montaz pakow kontrol pila piec
    prasa tlocz hartow mycie susz klej druk szyc obrob wykraw zgrzew miesz cynkow odlew kucie
    sage schneid zuschn bieg kanten abkant schweiss lackier dreh fras bohr schleif montage montier verpack
    pruf stanz harten wasch trockn kleb nahen misch backen ofen giess entgrat beschicht polier pulver
    hobel leim olen umform bearbeit endbearbeit fertigung lasern zagen lakken lassen buig boren draai snijd
    decoup coupe scia plia soud peint tourna frais perca ponca assembl emball usina lavage secha cuiss
    melang controle finition impression couture conditionn
    corte cortad doblad plegad soldad pintu tornea torno fresa taladr lijad pulid ensambl montaje empaq
    embala lavado secado horno hornead mezcla mecaniz acabado costura prensa inspecc impresion envasad
    taglio piega saldat vernic tornit foratur montagg imball collaud lavagg stampa rettific
    резк гибк сварк покраск окраск токар фрез сверл шлиф сборк упаков контрол"""
_PLACES = """m mc p t s st ws wc op line cell dept department step stage station workstation phase task
    proc process maszyna maschine"""
# What may follow a process in a machine's name, as in `Paint shop` and `Saw old`.
_WHICH = "shop bay room hall centre center big small old new manual auto east west north south"
# These may head the last step of a line, but also a date or a charge.
_ENDINGS = "finish ship shipping dispatch despatch versand wysylka"
# These take time, or end like a process, but are no work of the line.
_NO_WORK = """lead transit delay delivery age terms shelf warranty wait waiting queue buffer late overdue
    elapsed travel notice payment credit start end order entry created actual remaining outstanding pending
    rating ranking pricing billing drawing saving spacing opening closing funding booking weighting building
    handling morning evening ceiling korting lieferzeit"""
_TIME_WORDS = {"time", "duration", "czas", "zeit", "dauer", "temps", "duree", "tiempo", "tempo", "время"}

_WORK = frozenset(_ENGLISH.split())
_FOREIGN = re.compile(f"(?!piece)(?:{'|'.join(_BEGINNINGS.split())})[^\\W\\d]{{0,6}}(?<!s)")
_NUMBERED_PLACE = re.compile(rf"(?:{'|'.join(_PLACES.split())}) (?:\d+|[a-z])")
_SUFFIX = re.compile(r"(?:ing|er|or)$")


@lru_cache(maxsize=2**14)
def speaks_of_work(heading: str) -> bool:
    """True for `Saw`, `Laser cutting 2`, `M3`, `Amada (min)` and `Amada time`, but not for `Cut length`."""
    phrase = phrase_of(heading)
    if role_of(heading) is Role.TIME or numbered_as(heading) is Role.MACHINE:
        return True
    words = [word for word in phrase.split() if not word.isdigit() and len(word) > 1 and word != "no"]
    if _NUMBERED_PLACE.fullmatch(phrase) or (words and _is_work(words[-1])):
        return True
    if words[1:2] == ["to"] and _is_work(words[0]):  # `Cut to length`
        return True
    if words and words[0] in _MAKERS.split() and not names_a_fact(heading):
        return True
    if not {*_NO_WORK.split(), *_ENDINGS.split()}.isdisjoint(words):
        return False
    if words[1:] and words[-1] in f"{_PLACES} {_WHICH}".split() and _is_work(words[-2]):
        return True
    return bool(unit_of(heading)) or not _TIME_WORDS.isdisjoint(words_of(heading))


def may_end_a_line(heading: str) -> bool:
    """Whether the heading is such as `Finish` or `Ship`, which may be a machine or a due date."""
    phrase = phrase_of(heading)
    return phrase.removeprefix("surface ") in _ENDINGS.split() and (
        phrase != "shipping" or bool(unit_of(heading))
    )


def _is_work(word: str) -> bool:
    if word in _NO_WORK.split() or word in _ENDINGS.split():
        return False
    stem = _SUFFIX.sub("", word)
    forms = {word} if stem == word else {word, stem, f"{stem}e", stem[:-1], f"{stem[:-1]}y"}
    is_gerund = word.endswith("ing") and len(word) > 6
    return is_gerund or not _WORK.isdisjoint(forms) or _FOREIGN.fullmatch(word) is not None
