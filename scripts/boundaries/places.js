import { createJiti } from "jiti";

export const { keyOf, bareKeyOf } = await createJiti(import.meta.url).import("../../src/steps/prepare/match/keys.ts");

const UMLAUTS = { ä: "ae", ö: "oe", ü: "ue", Ä: "Ae", Ö: "Oe", Ü: "Ue" };

/** A `Place` of src/steps/read/boundaries/atlas.ts, with each spelling once. */
export function tidy({ names = [], rarer = [], codes, localCodes = [], ...place }) {
  const seen = new Set([keyOf(place.name)]);
  const fresh = (list) => list.filter((name) => name && !seen.has(keyOf(name)) && seen.add(keyOf(name)));
  const typed = [place.name, ...names].map((name) => name?.replace(/[äöü]/gi, (letter) => UMLAUTS[letter]));
  const lists = { names: fresh(names), rarer: fresh([...rarer, ...typed]), localCodes: [...new Set(localCodes)] };
  const filled = Object.entries(lists).filter(([, list]) => list.length > 0);
  return { ...place, codes: [...new Set(codes.filter(Boolean))], ...Object.fromEntries(filled) };
}

export const byId = (places) => places.map(tidy).sort((a, b) => (a.id < b.id ? -1 : a.id > b.id ? 1 : 0));

/** A topology whose one object lists these geometries, without their properties. */
export function shapesOf({ transform, arcs }, geometries) {
  const shapes = { type: "GeometryCollection", geometries: geometries.map(({ type, arcs }) => ({ type, arcs })) };
  return { type: "Topology", transform, arcs, objects: { shapes } };
}

/** Lines of `ID: name | name` as lists of names by id. */
export function table(text) {
  const lines = text.trim().split("\n");
  return Object.fromEntries(
    lines.map((line) => /(\S+): (.*)/.exec(line)).map(([, id, names]) => [id, names.split(" | ")]),
  );
}

/** Natural Earth's names for a feature in every language. */
export function translations(properties) {
  return Object.entries(properties).flatMap(([key, name]) => (/^name_[a-z]{2}$|^name_zht$/.test(key) ? name : []));
}
