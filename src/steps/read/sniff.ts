import { TilestageError } from "../../core/errors.js";
import { type NamedFile, readableSize, readRange } from "./files.js";
import { refuseUnread, unreadByContent } from "./unread-formats.js";

const HEAD_BYTES = 1 << 16;

/** What a file starts with, one character a byte, and the extension that such a file should have. */
const SIGNATURES: [start: string, extension: string][] = [
  ["\x1f\x8b", ".gz"],
  ["PK\x03\x04", ".zip"],
  ["PK\x05\x06", ".zip"],
  ["\x00\x00\x27\x0a", ".shp"],
  ["SQLite format 3\x00", ".gpkg"],
  ["fgb\x03", ".fgb"],
  ["PAR1\x15", ".parquet"],
];

const EXPORT = "Export the features as GeoJSON, GeoPackage or a shapefile.";

/** The encoding that a byte-order mark shows, or that the zero bytes around the first two ASCII characters do. */
export function wideEncoding(head: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [a, b, c, d] = head;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

/** The start of a file, which is refused if it only stands in for the data: empty, an LFS pointer or a web page. */
export function readHead(file: NamedFile): { bytes: Buffer; text: string; size: number } {
  const size = readableSize(file);
  const bytes = readRange(file.path, 0, Math.min(size, HEAD_BYTES));
  const text = new TextDecoder(wideEncoding(bytes) ?? "utf-8").decode(bytes).trimStart();
  if (text === "" && size <= HEAD_BYTES) throw refusal(file, "The file is empty.", "Export or download it again.");
  if (text.startsWith("version https://git-lfs.github.com/spec/")) {
    throw refusal(
      file,
      "This is a Git LFS pointer, not the file that it stands for.",
      "Run `git lfs pull`; in GitHub Actions, give actions/checkout `lfs: true`.",
    );
  }
  if (["html", "head", "body", "title", "h1", "script", "meta"].includes(rootElement(text) ?? "")) {
    throw refusal(
      file,
      "This is an HTML page, not data: a download probably saved an error, sign-in or preview page.",
      "Download the file again, from its raw or direct link.",
    );
  }
  return { bytes, text, size };
}

/** The extension that the file's content calls for. Text of no marked kind gives `table` if it has separators. */
export function sniff(file: NamedFile): string | undefined {
  const { bytes, text } = readHead(file);
  const unread = unreadByContent(bytes);
  if (unread?.readAs) return unread.readAs;
  if (unread) throw refuseUnread(file.label, unread);
  for (const [start, extension] of SIGNATURES)
    if (bytes.toString("latin1", 0, start.length) === start) return extension;
  if (text.startsWith("\x1e") || /^(\[\s*)?\{\s*["}]/.test(text)) return ".geojson";
  const root = rootElement(text);
  if (root === "kml" || root === "document" || root === "folder" || root === "placemark") return ".kml";
  if (root === "gpx") return ".gpx";
  if (root && /^error|exception/.test(root)) {
    throw refusal(file, "This is a server's error message in XML, not data.", "Download the file again.");
  }
  if (root && text.startsWith("<?xml")) {
    throw refusal(file, `This is XML with the root <${root}>, not KML or GPX.`, EXPORT);
  }
  return !text.includes("\0") && /[,;\t|]/.test(text) ? "table" : undefined;
}

/** False for JSON with no trace of geodata near either end, such as a metadata file. Damaged files are for the reader. */
export function mayBeGeoJson(file: NamedFile): boolean {
  const { text, size } = readHead(file);
  if (size > HEAD_BYTES) {
    const tail = readRange(file.path, size - HEAD_BYTES, size).toString("latin1");
    return !/^[[{]/.test(text) || /"(features|geometry|geometries|coordinates|arcs)"\s*:/.test(text + tail);
  }
  try {
    const json: unknown = JSON.parse(text);
    const [first] = [json].flat();
    const members = ["features", "geometry", "geometries", "coordinates", "arcs", "error"];
    return typeof first === "object" && first !== null && members.some((member) => member in first);
  } catch {
    return true;
  }
}

/** The local name of the first element, or of the doctype, in lower case. */
function rootElement(text: string): string | undefined {
  if (!text.startsWith("<")) return undefined;
  const markup = text.replace(/<!--[^]*?(-->|$)/g, "");
  return /<(?:!doctype\s+)?(?:[\w.-]+:)?([a-z][\w.-]*)[\s>/]/i.exec(markup)?.[1].toLowerCase();
}

function refusal(file: NamedFile, problem: string, remedy: string): TilestageError {
  return new TilestageError("input", { file: file.label, problem, remedy });
}
