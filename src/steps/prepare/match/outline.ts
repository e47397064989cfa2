import type { Place } from "../../read/boundaries/atlas.js";
import type { BoundariesPart } from "../../read/boundaries/reader.js";
import type { Gazetteer } from "./gazetteer.js";

/** Places to draw, with the name of each. */
export interface Outlines extends BoundariesPart {
  names: string[];
}

/** The outlines of the places that have rows, and of the others around them: the world, or the rest of a country. */
export function outlinePlaces(gazetteer: Gazetteer, matched: number[]): { filled: Outlines; bare: Outlines } {
  const { name, places } = gazetteer;
  const hasRow = new Set(matched.map((number) => places[number]));
  const parents = new Set([...hasRow].map(({ parent }) => parent));
  const states = name === "us-counties" ? gazetteer.parents!.places : [];
  // Counties in many states are a map of the nation.
  if (parents.size > 10) for (const { id, isOutlying } of states) if (!isOutlying) parents.add(id);

  const parts = places.filter((place) => place.partOf && !hasRow.has(place));
  const outline = (numbers: number[]): Outlines => ({
    name,
    places: numbers.map((number) => {
      const { id, shapes } = places[number];
      const attached = parts.filter(({ partOf }) => partOf === id).flatMap((part) => part.shapes);
      return { id: number + 1, shapes: [...shapes, ...attached] };
    }),
    names: numbers.map((number) => nameOf(places[number], states)),
  });
  const isBare = (place: Place) =>
    !hasRow.has(place) && !place.partOf && !place.isOutlying && parents.has(place.parent);
  return { filled: outline(matched), bare: outline([...places.keys()].filter((number) => isBare(places[number]))) };
}

function nameOf({ name, parent }: Place, states: Place[]): string {
  return [name, states.find(({ id }) => id === parent)?.name].filter(Boolean).join(", ");
}
