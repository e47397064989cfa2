// A COG that readers draw from its own address. The build reads only its directories and a small overview.
import { readFileSync } from "node:fs";
import { resolveCrs } from "../../core/crs/index.js";
import { checkDecodable } from "../../core/raster/blocks.js";
import { readLevels } from "../../core/raster/tiff.js";
import { readWindow } from "../../core/raster/window.js";
import type { Remote } from "../fetch/remote.js";
import { request } from "../fetch/request.js";
import { CODECS } from "./codecs.js";
import { describeTiff, type OpenOptions } from "./open.js";
import { stretched } from "./reading.js";
import { surveyPixels } from "./survey.js";

const HEAD_BYTES = 1 << 16;
const [LEAST_SURVEYED, MOST_SURVEYED] = [1 << 18, 1 << 22];
const TILE_IT = "Leave out `raster.inPlace`, to have it tiled.";

export async function openInPlace(remote: Remote, options: OpenOptions) {
  const { url, label } = remote;
  if (url.username || url.password || remote.options.headers)
    throw remote.fault("Every reader fetches this raster, so it cannot have a password or headers.", TILE_IT);
  const notices: string[] = [];
  async function fetchRange(offset: number, length: number): Promise<Uint8Array> {
    const path = remote.newFile("");
    // Hosts say who may read them only when a page asks.
    const headers = { range: `bytes=${offset}-${offset + length - 1}`, origin: "https://example.org" };
    const answer = await request(remote, { url, path, headers });
    if (offset === 0 && !answer.headers.has("access-control-allow-origin"))
      notices.push(
        "Its host sends no Access-Control-Allow-Origin header, so pages of other hosts may be unable to draw it.",
      );
    return readFileSync(path);
  }
  const head = await fetchRange(0, HEAD_BYTES);
  const { levels } = await readLevels((offset, length) =>
    offset + length <= head.length
      ? new Uint8Array(head.subarray(offset, offset + length))
      : fetchRange(offset, length),
  );
  const sizeOf = ({ image }: (typeof levels)[0]) => image.width * image.height;
  const surveyed = levels.findLast((level) => sizeOf(level) >= LEAST_SURVEYED) ?? levels[0];
  if (sizeOf(surveyed) > MOST_SURVEYED)
    throw remote.fault(
      "This TIFF lacks the overviews of a COG.",
      `Save it with \`gdal_translate -of COG\`. ${TILE_IT}`,
    );
  try {
    checkDecodable(levels[0].image, {});
  } catch {
    throw remote.fault(
      "Browsers read only deflate, LZW, PackBits, JPEG and WebP, and this COG is none of those.",
      TILE_IT,
    );
  }
  const file = await describeTiff({ path: "", label, files: [] }, levels, { ...options, bounds: undefined });
  const { definition } = await resolveCrs(file.crs);
  if (definition.projection.method !== "webmerc" || file.affine[2] || file.affine[4])
    throw remote.fault(
      `Only a north-up COG in Web Mercator is drawn in place, and this is in ${file.crsName}.`,
      TILE_IT,
    );
  const range = file.reading.bands.length > 1 && (options.range ?? file.range);
  const reading = range ? stretched(file.reading, range) : file.reading;
  const pixels = await readWindow(surveyed, reading, [0, 0, surveyed.image.width, surveyed.image.height], CODECS);
  return {
    file: { ...file, reading, notices: [...file.notices, ...notices] },
    survey: surveyPixels(pixels),
    pixels: pixels.length,
  };
}
