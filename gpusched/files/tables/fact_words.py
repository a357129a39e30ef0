"""Whether a heading names a fact about an order, such as a size or a price, and so no machine."""

import re
from functools import lru_cache

from gpusched.files.tables.headings import phrase_of

# In English, then German, Dutch, the Nordic languages, Polish, Czech, French, Spanish, Italian and
# Portuguese, without accents.
_MONEY = """price cost value amount revenue profit margin turnover sales discount tax vat fee rebate
    invoice budget worth freight gross net income deposit paid commission markup takings earnings
    payment bonus wage eur usd gbp pln chf euro netto brutto preis kosten wert umsatz betrag erlos rabatt
    marge gewinn mwst prijs waarde omzet bedrag korting winst btw pris varde belopp hinta arvo cena koszt
    wartosc kwota marza rabat zysk hodnota castka prix cout valeur montant remise tva ht ttc precio coste
    costo valor importe monto margen descuento iva prezzo valore importo margine sconto preco custo
    цена сумма стоимость 价格 金额 单价"""
_SIZES = """length width height depth thickness diameter dia radius area perimeter volume mass
    density hardness strength girth gsm tonnage temp temperature
    voltage distance mileage latitude longitude lat lon len thk od lange laenge breite hohe
    hoehe tiefe dicke starke durchmesser flache volumen grosse masse umfang lengte breedte hoogte diepte dikte
    oppervlakte langd laengde bredd bredde hojd hojde høyde højde djup pituus leveys korkeus paksuus dlugosc
    szerokosc wysokosc glebokosc grubosc srednica powierzchnia objetosc masa delka sirka vyska longueur
    largeur hauteur profondeur epaisseur diametre largo longitud ancho alto altura espesor diametro superficie
    lunghezza larghezza altezza profondita spessore comprimento largura espessura длина ширина высота толщина
    площадь 长 宽 高 长度 宽度 高度 面积"""
_COUNTS = """qty quantity ordered delivered shipped produced completed made stock inventory backlog
    backorder reserved allocated forecast demand remaining outstanding scrap waste yield reject score rating
    points age actual wait waiting queue
    menge anzahl zahl bestand bestellt
    geliefert offen ausschuss aantal voorraad antal ilosc liczba zapas stan pocet quantite cantidad
    existencias quantita giacenza quantidade estoque количество остаток 数量 库存"""
# These are no evidence either way: `Balance` and `Gauge` may be steps, and `Red` a machine's name.
_OPEN = """balance charge fine surface size gauge grade tolerance angle pitch span pressure power count rank
    level lead transit rest small medium large xs xl xxl jan january feb february mar march apr april may jun
    june jul july aug august sep september oct october nov november dec december mon monday tue tuesday wed
    wednesday thu thursday fri friday q week wk year red green blue black white cyan magenta yellow north
    south east west carbon silicon manganese steel copper zinc aluminium wood glass flour sugar water fat
    protein l w h"""

_FACTS = frozenset(f"{_MONEY} {_SIZES} {_COUNTS}".split())
_COMPOUND = re.compile(
    r".+(?:preis|kosten|wert|betrag|umsatz|menge|zahl|lange|breite|hohe|dicke|flache|gewicht|nummer|prijs"
    r"|waarde|bedrag|pris|hinta)"
)


@lru_cache(maxsize=2**14)
def names_a_fact(heading: str) -> bool:
    """True for `Unit price`, `Blechdicke` and `Qty completed`, but not for `Cut to length`."""
    words = phrase_of(heading).partition(" to ")[0].split()
    return any(
        word in _FACTS or word.removesuffix("s") in _FACTS or _COMPOUND.fullmatch(word) for word in words
    )


def may_name_a_machine(heading: str) -> bool:
    """Whether it is written as a name is, unlike `Holes`, `n_layers`, `March` and `Zork (bar)`."""
    words = [word for word in phrase_of(heading).split() if not word.isdigit()]
    if not words or heading.islower() or re.search(r"[_(\[%/]", heading) or names_a_fact(heading):
        return False
    is_plural = re.search("[^aisu]s$", words[-1]) is not None
    return not is_plural and words[-1] not in _OPEN.split()
