import { Parser } from "saxen";
import { TilestageError } from "../../../core/errors.js";
import { MAX_NESTING, overLimit, tooDeep } from "../../../core/features/limits.js";

/** The most characters of one element that is kept whole, or of one piece of text. */
const MAX_ELEMENT_LENGTH = 128 << 20;

export interface XmlElement {
  /** Without its prefix. */
  name: string;
  /** As written; see `attribute`. */
  attributes: Record<string, string>;
  children: XmlElement[];
  text: string;
  /** Where it stands in its parent's text. */
  offset: number;
}

export interface XmlHandlers {
  /** Names of the elements to gather whole. The rest are never held in memory. */
  gather: string[];
  /** `ancestors` have attributes, but no content. `length` is roughly the element's size in characters. */
  element(element: XmlElement, ancestors: XmlElement[], length: number): void;
  /** Called at the end of each element that is not gathered, nor inside one that is. */
  end?(name: string): void;
  /** Takes a notice. With it, a stray start of something after the end of the document is passed over. */
  remark?(notice: string): void;
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const NO_ATTRIBUTES = {};

/** Only XML's own entities are expanded, so a document can neither grow nor reach another file. */
function unescape(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (whole, name, digits) => {
    if (name) return ENTITIES[name];
    const code = Number(`0${digits}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}

export function attribute(element: XmlElement | undefined, name: string): string | undefined {
  const value = element?.attributes[name];
  return value && unescape(value);
}

export const child = (element: XmlElement | undefined, name: string) =>
  element?.children.find((one) => one.name === name);
export const childrenNamed = (element: XmlElement | undefined, name: string) =>
  element?.children.filter((one) => one.name === name) ?? [];

/** Parses a document that arrives in pieces, and gives the name of its root. */
export function parseXml(pieces: Iterable<string>, label: string, handlers: XmlHandlers): string {
  const open: XmlElement[] = [];
  let [root, gatheredAt, length, line, hasEnded] = ["", -1, 0, 1, false];
  // What the parser has been given since it last finished anything. It searches all of that again with each piece.
  let undigested = 0;
  // From the end of a root element until something more is gathered.
  let isPastRoot = false;
  const fail = (problem: string, remedy: string) =>
    new TilestageError("input", { file: label, place: `after line ${line}`, problem, remedy });

  function addText(raw: string, text: string): void {
    undigested = 0;
    for (let at = raw.indexOf("\n"); at >= 0; at = raw.indexOf("\n", at + 1)) line++;
    if (gatheredAt < 0) return;
    length += raw.length;
    open[open.length - 1].text += text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
  }

  const parser = new Parser()
    .on("openTag", (qualified, attributes) => {
      if (open.length >= MAX_NESTING) throw tooDeep(label, `after line ${line}`);
      const name = qualified.slice(qualified.indexOf(":") + 1);
      const offset = open.at(-1)?.text.length ?? 0;
      const element: XmlElement = { name, attributes: attributes() || NO_ATTRIBUTES, children: [], text: "", offset };
      if (gatheredAt >= 0) open[open.length - 1].children.push(element);
      else if (handlers.gather.includes(name)) [gatheredAt, length, isPastRoot] = [open.length, 0, false];
      root ||= name;
      length += 48;
      undigested = 0;
      open.push(element);
    })
    .on("closeTag", () => {
      const element = open.pop();
      isPastRoot ||= open.length === 0;
      if (element && gatheredAt < 0) handlers.end?.(element.name);
      if (!element || open.length !== gatheredAt) return;
      gatheredAt = -1;
      handlers.element(element, open, length);
    })
    .on("text", (text) => addText(text, unescape(text)))
    .on("cdata", (text) => addText(text, text))
    .on("attention", (text) => {
      if (text.includes("<!ENTITY"))
        throw fail(
          "The XML declares entities, which are not read.",
          "Remove its DOCTYPE, and write out what the entities stand for.",
        );
    })
    .on("error", (error) => {
      if (hasEnded && isPastRoot && handlers.remark)
        return handlers.remark("What follows the end of the XML document is incomplete, and was passed over.");
      if (hasEnded && root)
        throw fail("The file is cut short: it ends before its elements do.", "Download or export it again.");
      throw fail(`The XML is not well formed (${error.message}).`, "Mend it there, or export it again.");
    });

  let waiting = "";
  for (const piece of pieces) {
    waiting += piece;
    if (undigested + waiting.length > MAX_ELEMENT_LENGTH || (gatheredAt >= 0 && length > MAX_ELEMENT_LENGTH)) {
      const excess = `One element takes more than ${MAX_ELEMENT_LENGTH >> 20} MiB`;
      throw overLimit(label, excess, "Split it into several features, or simplify it.", `after line ${line}`);
    }
    if (waiting.length < undigested) continue;
    undigested += waiting.length;
    parser.write(waiting);
    waiting = "";
  }
  parser.write(waiting);
  hasEnded = true;
  parser.end();
  return root;
}
