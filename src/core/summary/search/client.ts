import type { Bounds } from "../../geometry/shapes.js";
import { type Child, type Entry, keyOf, LATER, PRECISION, PROMINENT, WHOLE } from "./format.js";
import { openNodes, type ReadBytes } from "./nodes.js";
import { readingsOf, wordsOf } from "./words.js";

/** Leaves read from each section: for the query as typed, and for one word of several. */
const PHRASE_LEAVES = 3;
const WORD_LEAVES = 12;
const MOST_WORDS = 4;

/** How an entry matches, the best first. */
const [EXACT, NAME_START, WORD_START, ANY_ORDER, WITH_DETAIL, NONE] = [0, 1, 2, 3, 4, 5];

export interface SearchResult {
  name: string;
  /** What tells it from its namesakes: its region, and the code or other name that matched. */
  detail?: string;
  layer: string;
  id?: number;
  /** On the feature. */
  point: [longitude: number, latitude: number];
  /** They pass ±180 when the feature straddles the antimeridian. */
  bounds: Bounds;
}

export interface Search {
  find(query: string, limit?: number): Promise<SearchResult[]>;
}

interface Match {
  entry: Entry;
  rank: number;
  /** Which of the entry's names matched. */
  name: number;
}

/** Searches an index through a function that reads its bytes. Nothing is read before the first query. */
export function openSearch(read: ReadBytes): Search {
  const nodes = openNodes(read);
  const leavesOf = async (sections: string[], words: string[], most: number) =>
    (await Promise.all(sections.map((section) => nodes.leaves(keyOf(section, words), most)))).flat();

  return {
    async find(query, limit = 10) {
      const words = wordsOf(query);
      if (words.length === 0) return [];
      const matches = new Map<string, Match>();
      const scan = async (leaves: Child[]) => {
        for (const entry of await nodes.entries(leaves)) {
          const match = matchOf(entry, words);
          if (match.rank < NONE) matches.set(JSON.stringify(entry), match);
        }
      };

      const phraseLeaves = PHRASE_LEAVES + Math.floor(limit / 100);
      await scan(await leavesOf([WHOLE, PROMINENT], words, phraseLeaves));
      const starts = [...matches.values()].filter(({ rank }) => rank <= NAME_START);
      if (starts.length < limit) await scan(await leavesOf([LATER], words, phraseLeaves));
      if (words.length > 1 && matches.size < limit) {
        const longest = [...new Set(words)].sort((a, b) => b.length - a.length).slice(0, MOST_WORDS);
        const choices = await Promise.all(longest.map((word) => leavesOf([WHOLE, LATER], [word], WORD_LEAVES)));
        // The rarest word costs least. One that is only in the features' details finds nothing, so go on to the next.
        for (const leaves of choices.sort((a, b) => a.length - b.length)) {
          if (matches.size > 0 && leaves.length > 2 * PHRASE_LEAVES) break;
          await scan(leaves);
        }
      }

      const { layers } = await nodes.root();
      return inOrder([...matches.values()])
        .slice(0, limit)
        .map((match) => resultOf(match, layers));
    },
  };
}

/** Among equal matches the layers take turns, because the size of a route says nothing against that of an airport. */
function inOrder(matches: Match[]): Match[] {
  const turns = new Map<string, number>();
  return matches
    .sort((a, b) => b.entry[4] - a.entry[4] || a.entry[0][0].length - b.entry[0][0].length)
    .map((match) => {
      const queue = `${match.rank} ${match.entry[2]}`;
      const turn = turns.get(queue) ?? 0;
      turns.set(queue, turn + 1);
      return { ...match, turn };
    })
    .sort((a, b) => a.rank - b.rank || a.turn - b.turn);
}

function matchOf(entry: Entry, query: string[]): Match {
  const phrase = query.join(" ");
  const best = { entry, rank: NONE, name: 0 };
  const rankOf = (words: string[]) => {
    const text = words.join(" ");
    if (text.startsWith(phrase)) return text === phrase ? EXACT : NAME_START;
    if (text.includes(` ${phrase}`)) return WORD_START;
    const missing = unmatched(query, words);
    if (missing.length === 0) return ANY_ORDER;
    if (missing.length === query.length) return NONE;
    const others = [entry[1], ...entry[0]].flatMap(wordsOf).filter((word) => !words.includes(word));
    return unmatched(missing, others).length === 0 ? WITH_DETAIL : NONE;
  };
  for (const [name, text] of entry[0].entries()) {
    const rank = Math.min(...readingsOf(text).map(rankOf));
    if (rank < best.rank) Object.assign(best, { rank, name });
  }
  return best;
}

/** The query's words that start none of these words, each of which can answer for only one. */
function unmatched(query: string[], words: string[]): string[] {
  const left = [...words];
  return [...query]
    .sort((a, b) => b.length - a.length)
    .filter((start) => {
      const at = left.findIndex((word) => word.startsWith(start));
      if (at >= 0) left.splice(at, 1);
      return at < 0;
    });
}

function resultOf({ entry, name }: Match, layers: string[]): SearchResult {
  const [names, region, layer, id, , x, y, west = 0, south = 0, east = 0, north = 0] = entry;
  const other = name > 0 ? names[name] : !region && names.slice(1).at(-1);
  const detail = [!region.split(", ").includes(other as string) && other, region].filter(Boolean).join(", ");
  return {
    name: names[0],
    ...(detail && { detail }),
    layer: layers[layer],
    ...(id !== null && { id }),
    point: [x / PRECISION, y / PRECISION],
    bounds: [x - west, y - south, x + east, y + north].map((steps) => steps / PRECISION) as Bounds,
  };
}
