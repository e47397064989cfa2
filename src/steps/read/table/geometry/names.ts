import { wordSet, wordsOf } from "../words.js";
import { AXES, type Axis, type Hemisphere, readHemisphere } from "./hemispheres.js";
import { plainSymbols } from "./parse.js";

/** Families of names, the surest first. Only the first promises longitude and latitude. */
const FAMILIES = [
  {
    x: wordSet(`longitude lon lng long longitud longitudine longtitude longitute längengrad laengengrad lengtegraad
      lengdegrad længdegrad pituusaste hosszúság boylam bujur долгота довгота 经度 經度 経度 경도 intptlon intptlong`),
    y: wordSet(`latitude lat latitud latitudine lattitude latitute breitengrad breedtegraad breddegrad leveysaste
      szélesség enlem lintang широта 纬度 緯度 위도 intptlat`),
  },
  {
    x: wordSet("x xcoord xcoordinate coordx xlong easting eastings rechtswert ostwert oseast"),
    y: wordSet("y ycoord ycoordinate coordy ylat northing northings hochwert nordwert osnrth"),
  },
  // These also mean length, width and the like.
  {
    x: wordSet("east e ost este est leste øst öst itä länge laenge długość dlugosc délka"),
    y: wordSet("north n nord norte pohjoinen breite szerokość šířka"),
  },
];

/** Places in `FAMILIES`. */
export const [NO_FAMILY, LON_LAT, X_Y, EAST_NORTH] = [-1, 0, 1, 2];

/** Words that may stand beside a coordinate's name without changing whose coordinate it is. */
const FILLER = wordSet(`wgs 84 4326 epsg etrs 89 nad 83 dd dec decimal deg degree degrees grad gps geo geographic
  geografische geographische geograficzna zeměpisná coord coords coordinate coordinates coordenada coordonnée koord
  koordinate point pos position location utm bng osgb lv 95 in m`);

const PARTS = {
  degrees: wordSet(`d dd g gr deg degs degree degrees degré degrés grad grade grado grados grau graus gradi graden
    grader aste fok derece derajat stopnie stupně град градус градусы градуси 度 도`),
  minutes: wordSet(`m mm mn min mins minute minutes minuten minuto minutos minuti minuter minutter minuutti minuty
    arcmin arcminutes perc dakika menit мин минуты хвилини 分 분`),
  seconds: wordSet(`s ss sec secs second seconds seconde secondes seconden secondi seg segundo segundos sek sekunde
    sekunden arcsec arcseconds sekunder sekunti sekundy másodperc saniye detik сек секунды секунди 秒 초`),
};
export type Part = keyof typeof PARTS;

/** These also mean metres, minimum, south, start, the second of two and the like. */
const DOUBTFUL = wordSet("m mm mn min s ss sec second");
const MAXIMUM = wordSet("max maximum mx");
const HEMISPHERE = wordSet(`h hem hemi hemis hemisphere hemisferio emisfero halbkugel полушарие 半球 ns sn ew we eo ow
  nors eorw`);
const DIRECTION = wordSet(`dir direction direccion richtung ref reference card cardinal ind indicator sign char letter
  suffix`);
const UNIT = wordSet("dms dm ddm ddmm ddmmss dddmm dddmmss nmea semicircles rad radians or decdeg");

const anyOf = (...sets: Set<string>[]) =>
  sets
    .flatMap((set) => [...set])
    .sort((a, b) => b.length - a.length)
    .join("|");
const AFFIX = anyOf(...Object.values(PARTS), HEMISPHERE, DIRECTION, UNIT, wordSet("gps dec decimal n e w"));
const RUN_TOGETHER = new RegExp(
  `^(${AFFIX})??(${anyOf(FAMILIES[LON_LAT].x, FAMILIES[LON_LAT].y)})(${AFFIX})?(${AFFIX})?$`,
);

/** Lower is surer: lon and lat, x and y, each of those with an owner, and last east and north. */
export const rankOf = (family: number, owner: string) => (family === EAST_NORTH ? WEAKEST : family + (owner ? 2 : 0));
export const WEAKEST = 4;

/**
 * The ways in which a column's name could be that of a whole coordinate.
 * The owner is the rest of the name, which its partner shares: "pickup" for pickup_latitude.
 */
export function readCoordinateName(name: string): { axis: Axis; rank: number; owner: string }[] {
  const whole = wordsOf(name);
  const unbracketed = wordsOf(
    name
      .normalize("NFKC")
      .replace(/\([^()]*\)|\[[^[\]]*\]|°\s*[NESW]\b|(?<=[ _])(north|south|east|west|[NESW])$/gi, " "),
  );
  function read(words: string[], family: number, axis: Axis) {
    const at = words.findIndex((word) => FAMILIES[family][axis].has(word));
    if (at < 0) return undefined;
    const owner = words.filter((word, other) => other !== at && !FILLER.has(word) && word !== axis).join(" ");
    // merge_x and merge_y are what a join in pandas or R calls clashing columns.
    const isDoubtful = family === EAST_NORTH || (words[at].length === 1 && !/\d|cent|map|grid|gis/.test(owner));
    return owner && isDoubtful ? undefined : { axis, rank: rankOf(family, owner), owner };
  }
  return FAMILIES.flatMap((_, family) =>
    AXES.flatMap((axis) => read(unbracketed, family, axis) ?? read(whole, family, axis) ?? []),
  );
}

/** For a column that may hold both coordinates: the axis that its name puts first, or "unknown". */
export function readPairName(name: string): Axis | "unknown" | undefined {
  const key = wordsOf(name).join("");
  // Opendatasoft's exports have geo_point_2d, latitude first.
  if (/lat(itude?)?(and)?(lon|lng)|geopoint/.test(key)) return "y";
  if (/(lon|lng|long|longitude?)(and)?lat|^(coord[a-z]*)?xy$/.test(key)) return "x";
  return /coord|koord|locat|localis|position|gps|standort|ubicac|координат|坐标|座標|^geo$|^point$/.test(key)
    ? "unknown"
    : undefined;
}

/** What a column's name says about its share in a coordinate. */
export interface AngleName {
  words: string[];
  axis?: Axis;
  /** The place in `FAMILIES` of the word that gives the axis. */
  family: number;
  part?: Part;
  /** Whether the word for the part can mean nothing else. */
  isSure: boolean;
  /** What the parts of one coordinate, and its partner's, have in common: "start" for start_lat_min. */
  stem: string;
  isMaximum: boolean;
  /** The hemispheres among the words: N and S for `Latitude N/S`. */
  hemispheres: Hemisphere[];
  /** Whether it has a word such as `hemisphere` or `NS`; and one such as `dir` or `ref`. */
  saysHemisphere: boolean;
  saysDirection: boolean;
}

/** As `wordsOf`, but symbols are words too, and GPSLatitude and LATDEG are taken apart. */
function angleWordsOf(name: string): string[] {
  const spelled = plainSymbols(name.slice(0, 200))
    .replace(/^(['"])(.+)\1$/, "$2")
    .replace(/'s\b/g, "")
    .replace(/°/g, " deg ")
    .replace(/"/g, " sec ")
    .replace(/'(?!\p{L}{2}|[a-z])/gu, " min ")
    .replace(/(breiten|längen|laengen)-?(?=minut|sekund)/i, "$1grad ")
    .replace(/(?<=\p{Lu})(?=L(?:at|on|ng))/gu, " ");
  return wordsOf(spelled).flatMap((word) => RUN_TOGETHER.exec(word)?.slice(1).filter(Boolean) ?? word);
}

const partOf = (word: string) => (Object.keys(PARTS) as Part[]).find((part) => PARTS[part].has(word));
const hemisphereOf = (word: string) => (/^(l|z|est)$/.test(word) ? undefined : readHemisphere(word));
const isMarker = (word: string) =>
  partOf(word) || hemisphereOf(word) || [FILLER, MAXIMUM, HEMISPHERE, DIRECTION, UNIT].some((set) => set.has(word));

export function readAngleName(name: string): AngleName {
  const words = angleWordsOf(name);
  const family = FAMILIES.findIndex(({ x, y }) => words.some((word) => x.has(word) || y.has(word)));
  const axisWord = words.find((word) => FAMILIES[family]?.x.has(word) || FAMILIES[family]?.y.has(word));
  const axis = axisWord === undefined ? undefined : FAMILIES[family].x.has(axisWord) ? "x" : "y";
  // In `Lat (°S)` and `Lat N/S`, the s is south.
  const isSouth = words.includes("n") || words.filter(partOf).length > 1;
  const partWords = words.filter((word) => partOf(word) && !(word === "s" && isSouth));
  const parts = new Set(partWords.map(partOf));
  const unbracketed = /[([]/.test(name) ? angleWordsOf(name.replace(/\([^()]*\)|\[[^[\]]*\]/g, " ")) : words;
  return {
    words,
    axis,
    family,
    part: parts.size === 1 ? [...parts][0] : undefined,
    isSure: partWords.some((word) => !DOUBTFUL.has(word)),
    stem: unbracketed.filter((word) => word !== axisWord && word !== axis && !isMarker(word)).join(" "),
    isMaximum: words.some((word) => MAXIMUM.has(word)),
    hemispheres: words.flatMap((word) => hemisphereOf(word) ?? []),
    saysHemisphere: words.some((word) => HEMISPHERE.has(word)),
    saysDirection: words.some((word) => DIRECTION.has(word)),
  };
}

/** Whether the name tells nothing of whose part it is: `min`, `sec_2`, `N/S`. */
export const isBare = ({ family, stem, hemispheres }: AngleName) =>
  (family === NO_FAMILY || (family === EAST_NORTH && hemispheres.length > 0)) && !/\p{L}/u.test(stem);

export const sharesCoordinate = (a: AngleName, b: AngleName) =>
  a.axis !== undefined && a.axis === b.axis && a.family === b.family && a.stem === b.stem;

const WEST_IS_O = wordSet(`longitud longitudine eo oeste ouest ovest degré degrés grado grados grau graus gradi minuto
  minutos minuti segundo segundos secondes secondi hemisferio`);
const EAST_IS_O = wordSet("längengrad laengengrad länge laenge lengtegraad ow ost oost grad graden minuten sekunden");

/** What the language of a longitude's names makes of the letter O. */
export function readLetterO(headers: string[]): "E" | "W" | undefined {
  const names = headers.map(readAngleName);
  const says = (language: Set<string>, opposite: Hemisphere) =>
    names.some(
      ({ words, hemispheres }) =>
        words.some((word) => language.has(word)) || (hemispheres.includes("O") && hemispheres.includes(opposite)),
    );
  const [west, east] = [says(WEST_IS_O, "E"), says(EAST_IS_O, "W")];
  return west === east ? undefined : west ? "W" : "E";
}
