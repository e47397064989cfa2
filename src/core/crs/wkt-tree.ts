import { crsError } from "./definition.js";

/** `KEYWORD["text", 1.5, word, CHILD[...]]`. Bare words are among the texts. */
export interface WktNode {
  keyword: string;
  texts: string[];
  numbers: number[];
  children: WktNode[];
}

const MAX_DEPTH = 32;

/** The first node of a WKT text. What follows it, such as ESRI's vertical system, is not read. */
export function parseWktTree(text: string): WktNode {
  const token = /[\s,]*(?:(\w+)\s*[[(]|"((?:[^"]|"")*)"|([\])])|([^\s,"[\]()]+))/y;
  const open: WktNode[] = [];
  for (let match = token.exec(text); match && open.length < MAX_DEPTH; match = token.exec(text)) {
    const [, keyword, quoted, closing, bare] = match;
    const parent = open.at(-1);
    if (keyword) {
      open.push({ keyword: keyword.toUpperCase(), texts: [], numbers: [], children: [] });
      parent?.children.push(open.at(-1)!);
    } else if (!parent) break;
    else if (closing) {
      open.pop();
      if (open.length === 0) return parent;
    } else if (bare !== undefined && !Number.isNaN(Number(bare))) parent.numbers.push(Number(bare));
    else parent.texts.push(bare ?? quoted.replaceAll('""', '"'));
  }
  throw crsError("The WKT of the coordinate system is cut short or damaged.");
}

export const childrenOf = (node: WktNode | undefined, keywords: RegExp) =>
  node?.children.filter(({ keyword }) => keywords.test(keyword)) ?? [];

export const childOf = (node: WktNode | undefined, keywords: RegExp): WktNode | undefined =>
  childrenOf(node, keywords)[0];
