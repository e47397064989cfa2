// Formats that GDAL turns into a GeoPackage for us.
import { copyFileSync, readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { findPeer, runPeer, runProgram } from "../peers/run-peer.js";
import { damagedFile, type NamedFile, scratchFolder } from "./files.js";
import { reader } from "./geopackage/reader.js";
import { sidecarsOf, stemOf } from "./names.js";
import type { Dataset, ReadOptions } from "./source.js";

/** GDAL picks a driver by content, and these would follow a file's links to any other file or host. */
const SKIPPED = "OGR_VRT,VRT,WFS,GTI,GDALG";
const GML_OPTIONS = ["WRITE_GFS=NO", "DOWNLOAD_SCHEMA=NO"];
/** Under the usual names, these columns could clash with an attribute. */
const LAYER_OPTIONS = ["SPATIAL_INDEX=NO", "FID=tilestage_fid", "GEOMETRY_NAME=tilestage_geometry"];
const WORDS = ["-f", "GPKG", ...LAYER_OPTIONS.flatMap((option) => ["-lco", option])];

export async function openWithGdal(
  extension: string,
  file: NamedFile,
  options: ReadOptions,
  scratch: string,
): Promise<Dataset[]> {
  const source = extension === ".gdb" ? file.path : copyAlone(file.path, extension, scratch);
  const [cwd, input] = [dirname(source), `./${basename(source)}`];
  const output = join(scratchFolder(scratch), "converted.gpkg");
  const open = extension === ".gml" ? GML_OPTIONS : [];
  const module = findPeer("gdal3.js/dist/package/gdal3.node.js");
  const { code, stderr } = await (module
    ? runPeer({ peer: "gdal3.js", module, input, open, words: WORDS, output }, cwd)
    : runProgram(
        "ogr2ogr",
        [...WORDS, "--config", "GDAL_SKIP", SKIPPED, ...open.flatMap((each) => ["-oo", each]), output, input],
        {
          cwd,
        },
      ));
  if (code === "ENOENT") {
    const remedy = "Run `npm install --save-dev gdal3.js`, or put GDAL's ogr2ogr on the PATH.";
    throw new TilestageError("input", { file: file.label, problem: "This format needs GDAL.", remedy });
  }
  // GDAL can report a damaged file, and then succeed with a part of it.
  const said = /^(?:ERROR[ \d]*|FAILURE):\s*(.+?)\.?\s*$/m.exec(stderr)?.[1].replaceAll("/input/", "");
  if (said || code !== 0) throw damagedFile(file.label, `GDAL cannot read this: ${said ?? `it ended with ${code}`}.`);
  return reader.open({ path: output, label: file.label }, options, scratch);
}

/** A copy with its sidecars, under the extension that GDAL knows it by, in a folder where there is nothing else to read. */
function copyAlone(path: string, extension: string, scratch: string): string {
  const stem = join(scratchFolder(scratch), "source");
  copyFileSync(path, stem + extension);
  for (const name of sidecarsOf(stemOf(path) + extension, readdirSync(dirname(path))))
    copyFileSync(join(dirname(path), name), stem + extname(name).toLowerCase());
  return stem + extension;
}
