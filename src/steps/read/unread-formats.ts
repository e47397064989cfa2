/* oxlint-disable no-control-regex -- Files are told by their first bytes. */
import { TilestageError } from "../../core/errors.js";
import { withoutGz } from "./names.js";

/** A format that people have and that is not read, or not beside other geodata, so that messages can name it. */
export interface UnreadFormat {
  what: string;
  remedy: string;
  /** The extension that it is read by. Such files often repeat or describe their neighbours, so they are a second choice. */
  readAs?: string;
  /** Matches a path with forward slashes. */
  name?: RegExp;
  /** Matches the start of a file, one character a byte. */
  content?: RegExp;
}

const UNPACK = "Unpack it, and use the files inside as they are, or in a .zip or .gz.";
const EXPORT = "Export it from QGIS as a GeoPackage, or convert it with `ogr2ogr out.gpkg INPUT`.";
const SAVE = "Save it as .xlsx without a password, or as CSV.";
const NAME_IT = "Name it as a `source` or in `tables`, or put it in `data` on its own.";
const RASTER = "Convert it to a GeoTIFF, as with `gdal_translate -of COG INPUT out.tif`.";

const FORMATS: UnreadFormat[] = [
  { what: "an Esri file geodatabase", remedy: NAME_IT, readAs: ".gdb", name: /\.gdb$/i },
  { what: "a part of an Esri file geodatabase", remedy: "Name the whole .gdb folder.", name: /\.gdbtable$/i },
  { what: "a query", remedy: NAME_IT, readAs: ".sql", name: /\.sql$/i },
  {
    what: "an Access database or Esri personal geodatabase",
    remedy: EXPORT,
    name: /\.(mdb|accdb)$/i,
    content: /^\0.{3}Standard (Jet|ACE) DB/s,
  },
  { what: "an Esri interchange file (E00)", remedy: EXPORT, name: /\.e00$/i, content: /^EXP {2}[01] / },
  { what: "a MapInfo TAB file", remedy: NAME_IT, readAs: ".tab", name: /\.tab$/i, content: /^\s*!table\s/i },
  {
    what: "a MapInfo MIF file",
    remedy: NAME_IT,
    readAs: ".mif",
    name: /\.mif$/i,
    content: /^\s*version\s+\d+\s+(charset|delimiter|coordsys|columns)\s/i,
  },
  {
    what: "a GML file",
    remedy: NAME_IT,
    readAs: ".gml",
    name: /\.gml$/i,
    content:
      /^(\xef\xbb\xbf)?\s*<(?!.*<(\w+:)?(kml|gpx|document|folder|placemark|\w*exception\w*|rss|feed)[\s>]).*?xmlns[:\w]*=["']http:\/\/www\.opengis\.net\/gml/is,
  },
  {
    what: "OpenStreetMap data",
    remedy: "Convert the features that you need with `osmium export`, or `ogr2ogr out.gpkg INPUT`.",
    name: /\.(osm|osm\.pbf|osm\.bz2|o5m)$/i,
    content: /^\0{3}.\n\tOSMHeader|^(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<osm[\s>]/s,
  },
  {
    what: "an AutoCAD DXF drawing",
    remedy: NAME_IT,
    readAs: ".dxf",
    name: /\.dxf$/i,
    content: /^(AutoCAD Binary DXF|\s*(999\r?\n.*\r?\n\s*)*0\r?\nSECTION\r?\n)/,
  },
  {
    what: "an AutoCAD DWG drawing",
    remedy: "Save it as DXF.",
    name: /\.dwg$/i,
    content: /^AC10\d\d\0/,
  },
  { what: "a MicroStation DGN drawing", remedy: EXPORT, name: /\.dgn$/i },
  {
    what: "a SpatiaLite database",
    remedy: EXPORT,
    name: /\.spatialite$/i,
    content: /^SQLite format 3\0.{52}(?!GP)(?!.*gpkg_).*CREATE TABLE ["']?(geometry_columns|spatial_ref_sys)/s,
  },
  { what: "an SQLite or SpatiaLite database", remedy: EXPORT, name: /\.sqlite3?$/i },
  {
    what: "a file of FlatGeobuf version 2 or older",
    remedy: "Write it again with GDAL 3.1 or later, which writes version 3.",
    content: /^fgb[\0-\x02]fgb/,
  },
  {
    what: "an Arrow (Feather) file",
    remedy: NAME_IT,
    readAs: ".arrow",
    name: /\.(arrows?|feather|geoarrow)$/i,
    content: /^ARROW1\0|^\xff{4}.{3}\0\x10\0{3}/s,
  },
  { what: "a file of Feather version 1", remedy: "Save it as Feather 2 or Parquet.", content: /^FEA1\0/ },
  { what: "a flat OpenDocument spreadsheet", remedy: "Save it as .ods.", name: /\.fods$/i },
  {
    what: "an OpenDocument spreadsheet",
    remedy: NAME_IT,
    readAs: ".ods",
    name: /\.ods$/i,
    content: /^PK\x03\x04.{26}mimetype.{0,40}opendocument\.spreadsheet/s,
  },
  {
    what: "an Excel 97–2003 workbook (.xls), or another old or password-protected Office file",
    remedy: SAVE,
    content: /^\xd0\xcf\x11\xe0/,
  },
  { what: "an Excel 97–2003 workbook", remedy: SAVE, name: /\.xls$/i },
  { what: "a Garmin activity file", remedy: "Export it as GPX.", name: /\.(fit|tcx)$/i },
  {
    what: "a QGIS or ArcGIS project",
    remedy: "Use the data files that its layers refer to.",
    name: /\.(qgs|qgz|mxd|aprx)$/i,
  },
  {
    what: "a TIFF or GeoTIFF raster",
    remedy: "To tile it, name the file itself as an input or a `source`, and not a folder or an archive.",
    name: /\.tiff?$/i,
    content: /^(II[*+]\0|MM\0[*+])/,
  },
  {
    what: "a NetCDF or HDF file",
    remedy: RASTER,
    name: /\.(nc4?|hdf5?|h5)$/i,
    content: /^(CDF[\x01\x02\x05]|\x89HDF)/,
  },
  { what: "an ASCII grid raster", remedy: RASTER, content: /^ncols\s+\d+\s+nrows\s/i },
  {
    what: "a LAS point cloud",
    remedy: "Export the points that you need as CSV or GeoParquet.",
    name: /\.la[sz]$/i,
    content: /^LASF.{20}\x01/s,
  },
  { what: "a PDF document", remedy: "Use the data that it was made from.", content: /^%PDF-/ },
  { what: "a PMTiles archive", remedy: "Use `tilestage join` to work on finished tiles.", content: /^PMTiles\x03/ },
  { what: "a 7-Zip archive", remedy: UNPACK, name: /\.7z$/i, content: /^7z\xbc\xaf/ },
  { what: "a RAR archive", remedy: UNPACK, name: /\.rar$/i, content: /^Rar!\x1a/ },
  { what: "a bzip2 archive", remedy: UNPACK, name: /\.bz2$/i, content: /^BZh\d1AY/ },
  { what: "an xz archive", remedy: UNPACK, name: /\.xz$/i, content: /^\xfd7zXZ/ },
  { what: "a Zstandard archive", remedy: UNPACK, name: /\.zst$/i, content: /^\x28\xb5\x2f\xfd/ },
  { what: "a tar archive", remedy: UNPACK, name: /\.(tar|tgz)$/i, content: /^.{257}ustar( {2})?\0/s },
];

export function unreadByContent(head: Buffer): UnreadFormat | undefined {
  const text = head.toString("latin1");
  return FORMATS.find(({ content }) => content?.test(text));
}

export function unreadByName(path: string): UnreadFormat | undefined {
  return FORMATS.find(({ name }) => name?.test(withoutGz(path)));
}

/** `subject` leads into the format's name: "This is", "This archive holds". */
export function refuseUnread(file: string, { what, remedy }: UnreadFormat, subject = "This is"): TilestageError {
  return new TilestageError("input", { file, problem: `${subject} ${what}, which is not read.`, remedy });
}
