"""The words that people head their columns with, in one table."""

import functools
import re
import unicodedata
from collections.abc import Sequence

import attrs

_IDEOGRAPH = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]")
# What may stand beside a role's word in the heading of a column of labels, as in `OriginID`.
_LABEL_WORDS = re.compile(
    r"([of]?ids?|index|idx|no|nr|num|number|code|key|name|point|node|zone|编号|名称|番号|名)*"
)


@functools.lru_cache(maxsize=1 << 16)
def words_of(heading: str) -> tuple[str, ...]:
    """`Demand (kg)` is demand; `originLat` is origin, lat; `Población2000` is poblacion, 2000."""
    plain = unicodedata.normalize("NFKD", heading)
    if not plain.isascii():
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    bare = re.sub(r"\s*[(\[].*?[)\]]", "", plain) or plain
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", bare)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def _word_set(words: str) -> frozenset[str]:
    return frozenset("".join(words_of(word)) for word in words.split())


@attrs.frozen
class Words:
    """`anywhere` marks a heading as one of its words; `whole` only as all of it."""

    anywhere: frozenset[str] = attrs.field(default="", converter=_word_set)
    whole: frozenset[str] = attrs.field(default="", converter=_word_set)

    def __contains__(self, name: str) -> bool:
        return name in self.anywhere or name in self.whole

    def occur_in(self, words: Sequence[str]) -> bool:
        """Chinese and Japanese have no spaces, so there a heading's ending counts as a word."""
        return not self.anywhere.isdisjoint(words) or any(
            word.endswith(own)
            for word in words
            if not word.isascii()
            for own in self.anywhere
            if _IDEOGRAPH.match(own)
        )


@attrs.frozen
class Role:
    """A kind of column. Its `further` words count only where none of the `usual` ones matches.

    New words go among the further ones, so that they never change a column that was found before.
    """

    usual: Words = Words()
    further: Words = Words()

    @property
    def strictly(self) -> Role:
        """The role by its usual words alone."""
        return Role(self.usual)

    def matches(self, headings: Sequence[str], *, all_plausible: bool = False) -> list[int]:
        """The columns that it names outright or, failing those, in part."""
        split = list(map(words_of, headings))
        names, every_word = list(map("".join, split)), list(set().union(*split))
        for words in (self.usual, self.further):
            if (words.anywhere | words.whole).isdisjoint(names) and not words.occur_in(every_word):
                continue  # Among the thousands of sites of a matrix, that is quickly seen.
            whole = [column for column, name in enumerate(names) if name in words]
            partly = [column for column, own in enumerate(split) if words.occur_in(own)]
            if whole or partly:
                return sorted({*whole, *partly}) if all_plausible else whole or partly
        return []

    def is_all_of(self, heading: str) -> bool:
        name = "".join(words_of(heading))
        return name in self.usual or name in self.further

    def is_exactly(self, heading: str) -> bool:
        """Whether it is a usual word with nothing beside it, not even a unit."""
        return not re.search(r"[(\[]", heading) and "".join(words_of(heading)) in self.usual

    def labels(self, heading: str) -> bool:
        """Whether it heads this role's ids, as `Depot` and `depot_id` do, and `Depot 1` does not."""
        return any(stem in self.usual or stem in self.further for stem in _stems_of(heading))


@functools.lru_cache(maxsize=1 << 16)
def _stems_of(heading: str) -> tuple[str, ...]:
    name = "".join(words_of(heading))
    stems = [name[:end] for end in range(len(name) + 1) if _LABEL_WORDS.fullmatch(name, end)]
    return (*stems, re.sub(r"^(id|code|name)", "", name))


LATITUDE = Role(
    Words("lat latitude latitud latitudine breitengrad", "breite"),
    Words("breedtegraad szerokość breddegrad leveysaste enlem широта 纬度 緯度", "北緯 北纬"),
)
LONGITUDE = Role(
    Words("lon lng long longitude longitud longitudine längengrad", "länge"),
    Words(
        "laengengrad lengtegraad długość lengdegrad længdegrad pituusaste boylam долгота 经度 經度 経度",
        "東経 东经",
    ),
)
X = Role(
    Words("x easting eastings", "east xcoord xcoordinate"),
    Words("rechtswert ostwert", "coordx x坐标 x座標 横坐标"),
)
Y = Role(
    Words("y northing northings", "north ycoord ycoordinate"),
    Words("hochwert nordwert", "coordy y坐标 y座標 纵坐标"),
)
WEIGHT = Role(
    Words(
        "weight weights demand demands population pop volume quantity qty orders sales revenue "
        "tonnes tons tonnage pallets shipments deliveries inhabitants gewicht bedarf menge umsatz "
        "einwohner",
        "w wt count units amount load flow trips households",
    ),
    Words(
        "residents nachfrage bevölkerung einwohnerzahl poids demande habitants quantité ventes "
        "commandes peso demanda habitantes población cantidad ventas pedidos volumen população "
        "quantidade vendas domanda abitanti popolazione quantità vendite inwoners bevolking omzet "
        "popyt ludność befolkning invånare спрос население "
        "权重 權重 需求 需求量 人口 人口数 销量 数量 重量 货量 需要 需要量 重み 物量 出荷量 売上",
        "vraag waga vikt вес",
    ),
)
ID = Role(
    Words(
        "id",
        "code key ref no nr number customer customerno customernumber site facility depot store "
        "zip postcode node",
    ),
    Words(
        "编号 編號 番号 コード",
        "custno storeno zipcode plz kunde kundennummer kundennr nummer identifiant numéro código "
        "codice cliente klant kod код 序号",
    ),
)
NAME = Role(
    Words("name", "town city place label location"),
    Words(
        "名称 名稱 名前",
        "ort stadt gemeinde nom ville commune nombre ciudad municipio localidad nome cidade città "
        "comune naam plaats gemeente nazwa miasto namn navn название город 地址 城市 地名 住所",
    ),
)
CAPACITY = Role(
    Words("capacity capacities", "cap"),
    Words(
        "kapazität capacité capacidad capacidade capacità capaciteit pojemność 容量 产能",
        "supply",
    ),
)
OPENING_COST = Role(
    further=Words(
        whole="fixedcost fixedcosts openingcost openingcosts setupcost setupcosts fixedcharge "
        "fixed rent fixkosten coûtfixe coûtsfixes costofijo costefijo custofixo costofisso "
        "vastekosten 固定成本 固定费用 固定費 buildingcost buildingcosts constructioncost constructioncosts "
        "installationcost installationcosts baukosten 建设成本 建設費"
    )
)
REQUIRED = Role(
    further=Words(
        whole="required existing fixed mandatory mustopen isfixed isrequired isexisting bestehend "
        "existant obligatoire existente obligatorio esistente 必选 现有 必須 既存"
    )
)
COMPETITOR = Role(
    further=Words(
        whole="competitor competitors iscompetitor rival wettbewerber konkurrent concurrent "
        "competidor concorrente 竞争对手 競合"
    )
)
CUSTOMER = Role(
    Words("customer client tract", "demandid demandpoint"),
    Words(
        "customers clients incident kunde kunden cliente clientes clienti klant klient клиент "
        "客户 客戶 需求点 顧客 需要地"
    ),
)
SITE = Role(
    Words("site facility depot store warehouse candidate hub"),
    Words(
        "sites facilities depots warehouses candidates plant standort lager entrepôt almacén "
        "depósito armazém magazzino magazijn magazyn склад 仓库 倉庫 设施 施設 候选点 候補地 拠点",
        "dc",
    ),
)
COST = Role(
    Words(
        "cost distance dist time duration minutes seconds km miles metres meters", "length price"
    ),
    Words(
        "costs length impedance hours mins traveltime drivetime kilometers kilometres kosten "
        "entfernung distanz fahrzeit dauer minuten coût durée temps costo coste distancia tiempo "
        "duración minutos custo tempo distanza durata minuti afstand reistijd koszt odległość czas "
        "расстояние время 距离 距離 时间 時間 成本 费用 費用"
    ),
)
ORIGIN = Role(
    Words("origin orig from source start pickup"),
    Words(
        "origine origen origem herkomst 起点 出发地 出発地", "input src i o von quelle desde van"
    ),
)
DESTINATION = Role(
    Words("destination dest to target end dropoff"),
    Words(
        "destino destinazione bestemming 终点 終点 目的地 到着地",
        "dst near j d nach ziel hasta naar",
    ),
)
# The two ends among the coordinates of flows, where `x1` and `d_lat` are clear enough.
FIRST_END = Role(Words(" ".join([*ORIGIN.usual.anywhere, "o 1"])), ORIGIN.further)
SECOND_END = Role(Words(" ".join([*DESTINATION.usual.anywhere, "d 2"])), DESTINATION.further)

# A heading that ends in one of these, such as `Sales office code`, is no amount.
_NO_AMOUNTS = _word_set(
    "code no nr date rank region area zone rep office class objectid oid fid gid"
)
# A column of ratios may be headed like one of weights, as `pop_density` is.
RATIO = re.compile(
    r"(?i)densi|dichte|dichtheid|密度|growth|per.?capita|(per|/)[ _]?(sq|km|ha\b|acre)|km[2²]|sq.?(km|mi)"
)
UNLIMITED = re.compile(
    r"(?i)\+?inf(inity|inite)?|∞|unlimited|no limit|unbegrenzt|illimitée?|ilimitad[ao]|illimitat[ao]|"
    r"onbeperkt|不限|无限|無制限"
)
TOTAL = re.compile(
    r"(?i)(grand )?(totals?|sum|summe|gesamt|totale|totaal|totalt|suma|somme|razem|итого|合计|总计|合計)"
    r"(:| \(.*\))?"
)

_HEADINGS = (LATITUDE, LONGITUDE, X, Y, WEIGHT, ID, NAME, CAPACITY)
_ENDS = Role(Words(whole="origin destination from to"))
_POINT = Role(further=Words(whole="geometry geom thegeom wkt coordinates coords latlon latlng gps"))


@functools.lru_cache(maxsize=1 << 16)
def heads_labels(heading: str) -> bool:
    """Whether a heading is that of ids or names, of whatever they may be."""
    roles = (ID, NAME, CUSTOMER, SITE, ORIGIN, DESTINATION)
    is_word = len(heading) > 1  # Sites may be called D, I and J.
    return is_word and any(role.labels(heading) for role in roles)


def heads_keys(heading: str) -> bool:
    """As `heads_labels`, or it ends as `ZONE` and `Tract no` do."""
    last = "".join(words_of(heading)[-1:])
    return heads_labels(heading) or (len(last) > 1 and bool(_LABEL_WORDS.fullmatch(last)))


def heads_no_amounts(heading: str) -> bool:
    return not _NO_AMOUNTS.isdisjoint(words_of(heading)[-1:])


def has_coordinates(headings: Sequence[str], *, or_plane: bool = True) -> bool:
    """Whether there are a latitude and a longitude among them, or perhaps an x and a y."""
    pairs = [(LATITUDE, LONGITUDE), (X, Y)] if or_plane else [(LATITUDE, LONGITUDE)]
    return any(first.matches(headings) and second.matches(headings) for first, second in pairs)


def familiarity(row: Sequence[str], given: Sequence[str] = (), *, strictly: bool = False) -> int:
    """How many different roles, and names that the user gave, a row's cells could be headings of."""
    cells = {cell.strip().casefold() for cell in row}
    roles = [role.strictly if strictly else role for role in (*_HEADINGS, _ENDS, _POINT)]
    known = sum(bool(role.matches(row)) for role in roles)
    return known + sum(name.casefold() in cells for name in given if not name.isdecimal())
