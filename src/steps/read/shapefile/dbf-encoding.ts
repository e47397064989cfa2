import { guessCodePage, guessNotice, WESTERN } from "../code-pages/guess.js";
import { type Decoder, decoderFor, findDecoder } from "../encoding.js";
import type { DbfLayout } from "./dbf-layout.js";
import { type DbfSurvey, sampleWords } from "./dbf-survey.js";

/** The language bytes of a dBASE header, by the code page that they stand for. */
const LANGUAGE_BYTES: [codePage: number, bytes: number[]][] = [
  [437, [0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]],
  [737, [0x6a, 0x86]],
  [850, [0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]],
  [852, [0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]],
  [857, [0x6b, 0x88]],
  [860, [0x24]],
  [861, [0x67]],
  [863, [0x1c, 0x6c]],
  [865, [0x08, 0x17, 0x66]],
  [866, [0x26, 0x65]],
  [874, [0x50, 0x7c]],
  [932, [0x13, 0x7b]],
  [936, [0x4d, 0x7a]],
  [949, [0x4e, 0x79]],
  [950, [0x4f, 0x78]],
  [1250, [0xc8]],
  [1251, [0xc9]],
  [1252, [0x03, 0x57, 0x58, 0x59]],
  [1253, [0xcb]],
  [1254, [0xca]],
  [1255, [0x7d]],
  [1256, [0x7e]],
  [1257, [0xcc]],
  [10000, [0x04]],
  [10006, [0x98]],
  [10007, [0x96]],
  [10029, [0x97]],
];

const ADVICE = "If its letters look wrong, set `encoding` (--encoding).";

/** The option, else the `.cpg`, else UTF-8 if the text is valid as that, else the language byte, else a guess. */
export function chooseEncoding(
  layout: DbfLayout,
  text: DbfSurvey["text"],
  stated: { option?: string; cpg?: string },
): { decoder: Decoder; notice?: string } {
  const { label, languageByte } = layout;
  if (stated.option !== undefined) return { decoder: decoderFor(stated.option, label) };
  if (text === "ascii") return { decoder: decoderFor("utf-8") };
  const named = stated.cpg ? findDecoder(stated.cpg) : undefined;
  if (named) {
    if ((named.name === "utf-8") === (text === "utf-8")) return { decoder: named };
    const doubt = text === "utf-8" ? "its text looks like UTF-8" : "some of its text is not valid as that";
    return { decoder: named, notice: `${label} was read as ${named.name}, as its .cpg says, but ${doubt}. ${ADVICE}` };
  }
  if (text === "utf-8") return { decoder: decoderFor("utf-8") };
  const codePage = LANGUAGE_BYTES.find(([, bytes]) => bytes.includes(languageByte))?.[0];
  if (codePage && codePage !== 1252) {
    const decoder = decoderFor(String(codePage));
    const notice = `${label} was read as ${decoder.name}, as its header says, since its .cpg names no known encoding. ${ADVICE}`;
    return stated.cpg ? { decoder, notice } : { decoder };
  }
  const guess = guessCodePage(sampleWords(layout));
  // Many writers mark every file as Western, so the mark yields to a sound guess.
  if (!codePage || stated.cpg || (guess.isSound && guess.decoder.name !== WESTERN)) {
    return { decoder: guess.decoder, notice: guessNotice(label, guess) };
  }
  const doubt = `${label} was read as ${WESTERN}, as its header says, but ${guess.readings[0]}. ${ADVICE}`;
  return { decoder: decoderFor(WESTERN), notice: guess.decoder.name === WESTERN ? undefined : doubt };
}
