import type { Cell } from "../cells.js";

export const AXES = ["x", "y"] as const;
export type Axis = (typeof AXES)[number];

/** O is Ost and oost, but also ouest, oeste and ovest. */
export type Hemisphere = "N" | "S" | "E" | "W" | "O";

export const SIDES = { x: { forwards: "E", backwards: "W" }, y: { forwards: "N", backwards: "S" } } as const;

const SPELLINGS: Record<Hemisphere, string> = {
  N: "n north northern nord norte noord с сш север 北 北緯 北纬 북위",
  S: "s south southern süd sued sud sur sul z zuid syd sør ю юш юг 南 南緯 南纬 남위",
  E: "e east eastern est este l leste ost oost ø øst ö öst в вд восток 東 东 東経 東經 东经 동경",
  W: "w west western ouest oeste ovest vest väst з зд запад 西 西経 西經 西经 서경",
  O: "o",
};

const HEMISPHERES = new Map(
  Object.entries(SPELLINGS).flatMap(([hemisphere, words]) =>
    words.split(" ").map((word) => [word, hemisphere as Hemisphere]),
  ),
);

/** The hemisphere that a letter or word names. With an `axis`, also its half of a quadrant such as SW. */
export function readHemisphere(cell: Cell | undefined, axis?: Axis): Hemisphere | undefined {
  if (typeof cell !== "string" || cell.length > 12) return undefined;
  const word = cell.toLowerCase();
  const found = HEMISPHERES.get(word) ?? HEMISPHERES.get(word.normalize("NFKC").replace(/[\s.°']/g, ""));
  if (!axis) return found;
  if (found) return axisOf(found) === axis ? found : undefined;
  return /^[ns][ew]$/.test(word) ? HEMISPHERES.get(word[axis === "y" ? 0 : 1]) : undefined;
}

export const axisOf = (hemisphere: Hemisphere): Axis => (hemisphere === "N" || hemisphere === "S" ? "y" : "x");

export const isBackwards = (hemisphere: Hemisphere | undefined) => hemisphere === "S" || hemisphere === "W";
