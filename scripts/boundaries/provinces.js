import { group } from "d3-array";
import { quantize } from "topojson-client";
import { bareKeyOf, byId, keyOf, shapesOf, table, translations } from "./places.js";

/** A thousandth of a degree, or about 100 m. */
const QUANTIZATION = { scale: [0.001, 0.001], translate: [-180, -90] };

/** Where the source's name is misspelt, out of date or another place's. The first is shown. */
const NAMES = table(`
  AR-C: Ciudad de Buenos Aires | CABA | Buenos Aires City
  CN-NM: Inner Mongolia
  CO-DC: Bogotá | Bogotá, D.C.
  FR-68: Haut-Rhin
  FR-77: Seine-et-Marne
  IE-D: Dublin
  IE-LS: Laois
  IE-TA: Tipperary
  IN-AN: Andaman and Nicobar Islands
  MX-DIF: Ciudad de México | Mexico City | CDMX | Distrito Federal
  PH-MNL: Metro Manila | National Capital Region | Manila
  RU-MAG: Magadan
  RU-MOS: Moscow Oblast | Московская область
  RU-MOW: Moscow | Moskva | Москва
  UA-30: Kyiv | Kyiv City | Kiev | Київ
  UA-32: Kyiv Oblast | Kiev Oblast | Київська область`);

/** The right codes, by the source's name. */
const CODES = { Bogota: "CO-DC", Moskva: "RU-MOW", Moskovskaya: "RU-MOS" };
/** Countries in which the source splits cities from the province whose code they share. */
const WHOLE = ["AU", "IE", "PH"];

/** The larger divisions of the countries whose provinces are small, under the source's name for each. */
const REGIONS = table(`
  BE-BRU: Brussels-Capital Region | Brussels Capital Region | Brussels | Bruxelles | Brussel
  BE-VLG: Flanders | Flemish Region | Vlaanderen | Flandre
  BE-WAL: Wallonia | Walloon Region | Wallonie | Wallonië
  ES-AN: Andalucía | Andalusia
  ES-AR: Aragón
  ES-AS: Asturias
  ES-CB: Cantabria
  ES-CE: Ceuta
  ES-CL: Castilla y León | Castile and León
  ES-CM: Castilla-La Mancha | Castile-La Mancha
  ES-CN: Canarias | Canary Is. | Canary Islands | Islas Canarias
  ES-CT: Cataluña | Catalonia
  ES-EX: Extremadura
  ES-GA: Galicia
  ES-IB: Islas Baleares | Baleares | Balearic Islands | Balears, Illes
  ES-MC: Murcia
  ES-MD: Madrid | Community of Madrid
  ES-ML: Melilla
  ES-NC: Navarra | Foral de Navarra | Navarre | Navarra, Comunidad Foral de
  ES-PV: País Vasco | Basque Country | Euskadi
  ES-RI: La Rioja | Rioja, La
  ES-VC: Comunidad Valenciana | Valenciana | Valencian Community | Valencia
  FR-20R: Corse | Corsica
  FR-971: Guadeloupe
  FR-972: Martinique
  FR-973: Guyane | Guyane française | French Guiana
  FR-974: La Réunion | Réunion
  FR-976: Mayotte
  FR-ARA: Auvergne-Rhône-Alpes
  FR-BFC: Bourgogne-Franche-Comté
  FR-BRE: Bretagne | Brittany
  FR-CVL: Centre-Val de Loire
  FR-GES: Grand Est
  FR-HDF: Hauts-de-France
  FR-IDF: Île-de-France
  FR-NAQ: Nouvelle-Aquitaine
  FR-NOR: Normandie | Normandy
  FR-OCC: Occitanie | Occitania
  FR-PAC: Provence-Alpes-Côte d'Azur | PACA
  FR-PDL: Pays de la Loire
  GB-ENG: England
  GB-NIR: Northern Ireland
  GB-SCT: Scotland
  GB-WLS: Wales
  IT-21: Piemonte | Piedmont
  IT-23: Valle d'Aosta | Aosta Valley | Vallée d'Aoste
  IT-25: Lombardia | Lombardy
  IT-32: Trentino-Alto Adige | Trentino-South Tyrol
  IT-34: Veneto
  IT-36: Friuli-Venezia Giulia
  IT-42: Liguria
  IT-45: Emilia-Romagna
  IT-52: Toscana | Tuscany
  IT-55: Umbria
  IT-57: Marche
  IT-62: Lazio
  IT-65: Abruzzo
  IT-67: Molise
  IT-72: Campania
  IT-75: Puglia | Apulia
  IT-77: Basilicata
  IT-78: Calabria
  IT-82: Sicilia | Sicily
  IT-88: Sardegna | Sardinia`);

/** Far from the rest of their country, so that they are drawn only with a row. */
const OUTLYING = /^(FR-(97|GF|GP|MQ|RE|YT)|NL-BQ|NO-21)/;
const isCode = (code) => /^[A-Z]{2}-\w+$/.test(code);
const localOf = (code) => code.slice(3);

export function provinces({ admin1, iso, topology }) {
  const features = admin1.filter(({ properties }) => properties.name && properties.iso_a2 !== "AQ");
  const whole = quantize(topology({ all: { type: "FeatureCollection", features } }), QUANTIZATION);
  const pieces = features.map(({ properties }, shape) => {
    const id = CODES[properties.name] ?? properties.iso_3166_2;
    // By its code, Crimea is in Ukraine.
    return { ...properties, id, parent: isCode(id) ? id.slice(0, 2) : properties.iso_a2, shape };
  });
  const placeOf = ({ id, parent, name }) => (WHOLE.includes(parent) ? id : `${id} ${keyOf(name)}`);
  const places = [...group(pieces, placeOf).values()].map((same) => province(same, iso));
  for (const [country, some] of group(places, ({ parent }) => parent)) {
    const listed = iso.iso31662.filter(({ code }) => code.startsWith(country) && !isRegionOnly(code));
    addIso(some, listed);
  }
  for (const place of places) place.localCodes.push(...place.codes.map(localOf));
  const regions = Object.entries(REGIONS).map(([id, [name, ...names]]) => {
    const keys = [name, ...names].map(keyOf);
    const isWithin = ({ parent, region = "", geonunit = "" }) =>
      id.startsWith(parent) && [region, geonunit].some((each) => keys.includes(keyOf(each)));
    const shapes = pieces.filter(isWithin).map(({ shape }) => shape);
    if (shapes.length === 0) throw new Error(`The region ${id} has no provinces.`);
    const rarer = namesInIso(iso.iso31662.find(({ code }) => code === id).name);
    const isOutlying = OUTLYING.test(id) || undefined;
    return { id, name, parent: id.slice(0, 2), codes: [id], names, rarer, shapes, isOutlying };
  });
  return {
    "provinces.places": byId(places),
    "regions.places": byId(regions),
    "provinces.shapes": shapesOf(whole, whole.objects.all.geometries),
  };
}

const isRegionOnly = (code) => code in REGIONS && !/^(FR-97|ES-CE|ES-ML|BE-BRU)/.test(code);

function province(pieces, { iso31662 }) {
  const listed = iso31662.find(({ code }) => code === pieces[0].id);
  const first = pieces.find(({ name }) => name === listed?.name) ?? pieces[0];
  const { id, parent, postal, abbrev, gn_name: gazetted } = first;
  const [name, ...names] = NAMES[id] ?? [first.name];
  const alternatives = [first.name_alt, first.name_local].flatMap((list) => list?.split("|") ?? []);
  return {
    id,
    name,
    parent,
    codes: isCode(id) ? [id] : [],
    // Elsewhere, the source's abbreviations are only labels for its own maps.
    localCodes: postal && ["AU", "BR", "CA", "US"].includes(parent) ? [postal] : [],
    names,
    rarer: [first.name, ...translations(first), gazetted, abbrev, ...alternatives],
    shapes: pieces.map(({ shape }) => shape),
    isOutlying: OUTLYING.test(id) || (!isCode(id) && ["AU", "CN", "FR", "NO", "VN"].includes(parent)) || undefined,
  };
}

/** "Girona [Gerona]" and "Lapland (fi)" as plain names. */
const namesInIso = (name) => name.split(/\s*[[\]]\s*/).map((each) => each.replace(/\*|\s*\(.*\)| [A-Z]{2}-\w+$/g, ""));

/** Gives one country's provinces today's ISO codes and names. Codes are reassigned now and then, so names decide. */
function addIso(places, listed) {
  const keysOf = (place, keying) => [place.name, ...place.names, ...place.rarer].filter(Boolean).map(keying);
  const pairs = listed.map((entry) => {
    const names = namesInIso(entry.name).filter(Boolean);
    const alike = (keying) =>
      places.filter((place) => names.some((name) => keysOf(place, keying).includes(keying(name))));
    const found = [...alike(keyOf), ...alike(bareKeyOf)];
    const only = new Set(found).size === 1 ? found[0] : undefined;
    return { ...entry, names, place: found.find(({ id }) => id === entry.code) ?? only };
  });
  const named = pairs.filter(({ place }) => place);
  const keepsCodes = named.filter(({ code, place }) => code === place.id).length >= 0.8 * named.length;
  for (const pair of keepsCodes ? pairs : []) {
    const coded = places.filter(({ id }) => id === pair.code);
    if (coded.length === 1) pair.place = coded[0];
  }
  for (const place of keepsCodes ? [] : places)
    place.codes = place.codes.filter((old) => !listed.some(({ code }) => code === old));
  for (const [place, all] of group(pairs, (pair) => pair.place)) {
    const tops = all.length === 1 ? all : all.filter(({ parent }) => parent === place?.parent);
    const pair = all.find(({ code }) => code === place?.id) ?? (tops.length === 1 && tops[0]);
    if (!place || !pair) continue;
    for (const other of places) other.codes = other.codes.filter((code) => code !== pair.code);
    place.codes.unshift(pair.code);
    place.rarer.push(...pair.names);
  }
}
