import { TilestageError } from "../../../core/errors.js";
import { BOUNDARIES, type BoundaryName } from "../../read/boundaries/atlas.js";
import { quote } from "../../read/table/cells.js";
import { isConvincing, namesSet, shareOf } from "./evidence.js";
import { type Gazetteer, gazetteerOf } from "./gazetteer.js";
import { AGGREGATE, aliasing, nearestName, type Placing, spell, type Spelling, type Wishes } from "./placing.js";
import type { Rows, TableColumn } from "./rows.js";
import { type KeyColumn, type Trial, tryBoundaries } from "./try-boundaries.js";

/** Several times the places of the largest set. */
const MOST_KEYS = 20_000;

export interface BoundaryPlacing extends Placing {
  gazetteer: Gazetteer;
  /** Every column that says which place a row is about. */
  keys: TableColumn[];
  /** The one of them that holds names, if any does. */
  names?: TableColumn;
  /** Whether only the values speak for it: neither the header nor the config. */
  isUnnamed: boolean;
}

/** The built-in set that a table's rows are about, if any. `wishes.name` must be such a set. */
export function findBoundaries(rows: Rows, wishes: Wishes, file: string): BoundaryPlacing | undefined {
  const [set, parentName] = (wishes.name?.split(":") ?? []) as [BoundaryName?, string?];
  const keyColumns = rows.columns.flatMap((column): KeyColumn | [] => {
    const cells = column.isWhole ? column.distinct(MOST_KEYS) : undefined;
    return cells?.length ? { column, values: cells.map((cell) => column.valueOf(cell)!) } : [];
  });
  const parent = set && parentName !== undefined ? findParent(set, parentName) : undefined;
  const setting = { rowCount: rows.count, keyColumns, alias: aliasing(wishes), parent };
  const isWished = set !== undefined || wishes.key !== undefined;
  const passes = (trial: Trial) =>
    (isSure(trial) && isMostlyFilled(trial)) ||
    (isWished && shareOf(trial) >= (trial.spelling === "digits" && !wishes.key ? 0.9 : 0.2));

  const trials: Trial[] = [];
  for (const name of set ? [set] : (Object.keys(BOUNDARIES) as BoundaryName[])) {
    const wanted = keyColumns.filter(({ column }) => (wishes.key ?? column.name) === column.name);
    const tried = wanted.filter((key) => name === set || isWorthTrying(name, key, trials));
    const passed = tried.flatMap((key) => tryBoundaries(gazetteerOf(name), key, setting)).filter(passes);
    // The states have finer outlines of their own.
    const hasStates = trials.some(({ gazetteer }) => gazetteer.name === "us-states");
    trials.push(...passed.filter(({ within }) => !(hasStates && within?.join() === "US")));
  }
  const scoreOf = (trial: Trial) => trial.placeCount * (isSure(trial) ? 1e4 : 1);
  const [best, ...others] = trials.sort((a, b) => scoreOf(b) - scoreOf(a) || +isNamed(b) - +isNamed(a));
  if (!best) return undefined;
  const rival = others.find((other) => isRival(best, other));
  if (rival) throw undecided(file, best, rival);

  // A row whose code is missing or unknown may still have a name.
  const twins = others.filter((other) => other.gazetteer === best.gazetteer && agreement(best, other) >= 0.95);
  const { gazetteer, by, places, readAs } = best;
  const seconds = twins.filter((twin) => twin.by[0] !== by[0]);
  const taken = new Set(places);
  for (const twin of seconds) {
    twin.places.forEach((place, row) => {
      if (places[row] < 0 && places[row] !== AGGREGATE && (place === AGGREGATE || (place >= 0 && !taken.has(place))))
        places[row] = place;
    });
  }
  const names = [best, ...seconds].find(({ spelling }) => spelling === "names")?.by[0];
  const spellings = spellingsOf(gazetteer, taken);
  return {
    gazetteer,
    by,
    places,
    readAs,
    keys: [...new Set([best, ...seconds].flatMap((trial) => trial.by))],
    names,
    isUnnamed: !isWished && !isNamed(best),
    nearest: (value) => nearestName(value, spellings),
  };
}

function findParent(set: BoundaryName, name: string): string {
  const parent = gazetteerOf(set).parents?.idOf(name);
  if (parent) return parent;
  throw new TilestageError("config", {
    place: "boundaries",
    problem: `${quote(name)} is no country or state that holds ${set}.`,
    remedy: 'Write its code after the set, as in "provinces:DE" or "us-counties:TX".',
  });
}

/** The sets of provinces and counties are slow to load, and most columns cannot be theirs. */
function isWorthTrying(name: BoundaryName, { column, values }: KeyColumn, earlier: Trial[]): boolean {
  if (!BOUNDARIES[name].parents) return true;
  const isExplained = earlier.some((trial) => trial.by[0] === column && shareOf(trial) >= 0.97);
  const isTooFew = earlier.some(({ placeCount }) => values.length < placeCount / 3);
  return !isExplained && !isTooFew && (!!column.labels || name === "us-counties" || namesSet(column.name, name));
}

const isSure = (trial: Trial) => isConvincing(trial, trial.gazetteer.name, trial.by.length > 1);
const isNamed = ({ header, gazetteer }: Trial) => namesSet(header, gazetteer.name);

function isMostlyFilled({ places }: Trial): boolean {
  let filled = 0;
  for (const place of places) if (place >= 0 || place === AGGREGATE) filled++;
  return filled >= places.length / 4;
}

/** Of the rows that both place, the share that they place alike. */
function agreement(first: Trial, second: Trial): number {
  let [both, alike] = [0, 0];
  first.places.forEach((place, row) => {
    if (place < 0 || second.places[row] < 0) return;
    both++;
    if (place === second.places[row]) alike++;
  });
  return alike / both;
}

/** Whether another reading is as likely, and makes another map: codes of countries or states, or origins and goals. */
function isRival(best: Trial, other: Trial): boolean {
  if (isNamed(best) !== isNamed(other) || other.placeCount < best.placeCount * (best.by[0] === other.by[0] ? 1 : 0.9))
    return false;
  if (best.gazetteer === other.gazetteer) return best.by.length === other.by.length && !(agreement(best, other) > 0.8);
  return best.by[0] === other.by[0] && other.gazetteer.name === "us-states";
}

function undecided(file: string, ...trials: Trial[]): TilestageError {
  const nameOf = ({ gazetteer, within }: Trial) => [gazetteer.name, ...(within?.slice(0, 1) ?? [])].join(":");
  const lines = trials.map((trial) =>
    trials[0].header === trials[1].header ? `"${nameOf(trial)}"` : `{ key: ${JSON.stringify(trial.header)} }`,
  );
  return new TilestageError("input", {
    file,
    problem: `The rows could be ${trials.map((trial) => `${nameOf(trial)} by ${quote(trial.header)}`).join(" or ")}.`,
    remedy: `Set \`boundaries\` to ${lines.join(" or ")}.`,
  });
}

/** The names to offer for a value that matched none: those of the places still free, within the parents in use. */
function spellingsOf({ places }: Gazetteer, taken: Set<number>): Spelling[] {
  const parents = new Set(places.filter((_, place) => taken.has(place)).map(({ parent }) => parent));
  const near = [...places.keys()].filter((place) => parents.has(places[place].parent));
  return near
    .sort((a, b) => +taken.has(a) - +taken.has(b))
    .flatMap((place) => {
      const { name, names = [], rarer = [], parent } = places[place];
      // Among 78 languages, some country is always near.
      return [name, ...names, ...(parent ? rarer : [])].map((text) => spell(text, name));
    });
}
