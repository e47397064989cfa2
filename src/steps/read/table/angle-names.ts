import type { Axis } from "./axis.js";
import { FAMILIES, FILLER } from "./coordinate-names.js";
import { plainSymbols } from "./coordinates.js";
import { type Hemisphere, readHemisphere } from "./hemispheres.js";
import { wordSet, wordsOf } from "./words.js";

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
const RUN_TOGETHER = new RegExp(`^(${AFFIX})??(${anyOf(FAMILIES[0].x, FAMILIES[0].y)})(${AFFIX})?(${AFFIX})?$`);

/** What a column's name says about its share in a coordinate. */
export interface AngleName {
  words: string[];
  axis?: Axis;
  /** The place in `FAMILIES` of the word that gives the axis; else -1. */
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
  (family < 0 || (family === 2 && hemispheres.length > 0)) && !/\p{L}/u.test(stem);

export const sharesCoordinate = (a: AngleName, b: AngleName) =>
  a.axis !== undefined && a.axis === b.axis && a.family === b.family && a.stem === b.stem;

const WEST_IS_O = wordSet(`longitud longitudine eo oeste ouest ovest degré degrés grado grados grau graus gradi minuto
  minutos minuti segundo segundos secondes secondi hemisferio`);
const EAST_IS_O = wordSet("längengrad laengengrad länge laenge lengtegraad ow ost oost grad graden minuten sekunden");

/** What the language of a longitude's names makes of the letter O. */
export function readLetterO(names: AngleName[]): "E" | "W" | undefined {
  const says = (language: Set<string>, opposite: Hemisphere) =>
    names.some(
      ({ words, hemispheres }) =>
        words.some((word) => language.has(word)) || (hemispheres.includes("O") && hemispheres.includes(opposite)),
    );
  const [west, east] = [says(WEST_IS_O, "E"), says(EAST_IS_O, "W")];
  return west === east ? undefined : west ? "W" : "E";
}
