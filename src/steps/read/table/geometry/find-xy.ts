import { isBlank } from "../cells.js";
import type { XyColumns } from "./columns.js";
import { addHemispheres } from "./find-hemispheres.js";
import { type Assembly, PartColumns } from "./find-parts.js";
import { AXES, type Axis } from "./hemispheres.js";
import { LON_LAT, NO_FAMILY, rankOf, readCoordinateName, sharesCoordinate, WEAKEST } from "./names.js";
import { holdsNumbers, type Sample, type SampleColumn } from "./sample.js";
import { findUnit } from "./units.js";

/** Two columns whose names go together: loosely, if only once marks of unit and hemisphere are off. */
interface Match {
  x: SampleColumn;
  y: SampleColumn;
  rank: number;
  isLoose: boolean;
}

/** Added to a rank. An inferred place comes after plain degrees, but before x and y. */
const [LOOSE, SPLIT, PACKED, EMPTY] = [0.93, 0.95, 0.97, 6];
const BROKEN = 11;
/** Taken from a rank. A flight log is about the drone, not its home; exiftool's Composite has the sign that EXIF lacks. */
const SUBJECTS = new Map(Object.entries({ osd: 0.01, aircraft: 0.01, composite: 2.01 }));

/** Each x and y that the names suggest, with a rank: lower is likelier. Hemispheres and units are left to `completeXy`. */
export function xyCandidates(sample: Sample): { rank: number; place: XyColumns }[] {
  const parts = new PartColumns(sample.columns);
  const free = sample.columns.filter((column) => column.name.axis && !parts.isTaken(column));
  const all = matchNames(free).flatMap(
    (match) => judge(match, placeOf(parts.assemble(match.x, match.y)), sample) ?? [],
  );
  const isSplit = ({ isBroken, angles }: XyColumns) => isBroken || angles[0].minutes !== undefined;
  const ends = all.flatMap(({ place }) => (isSplit(place) ? place.angles.map((one) => one.minutes ?? one.column) : []));
  // What follows the parts that we know, under a name that we do not, may be one more.
  const mayBePart = (column: number) => ends.includes(column - 1) && sample.columns[column].holdsSixtieths;
  for (const one of all) {
    if (one.rank >= 2 && !isSplit(one.place) && one.place.columns.every(mayBePart)) one.rank = BROKEN + 0.5;
  }
  return all;
}

/** Adds the hemispheres and the unit. */
export function completeXy(place: XyColumns, sample: Sample): XyColumns {
  const { angles, columns } = place;
  const [x, y] = columns.map((column) => sample.columns[column]);
  addHemispheres(place, sample);
  place.hasSampledFix = x.numbers.some(Boolean);

  const hasHemispheres = angles.every(({ hemisphere, fixed }) => (hemisphere ?? fixed) !== undefined);
  const isAngle = place.degrees || (hasHemispheres && x.name.family === NO_FAMILY);
  const isAsWritten = angles.some(({ minutes, isListed }) => minutes !== undefined || (isListed && !hasHemispheres));
  if (!isAngle || isAsWritten || sample.isProjected) return place;
  const pairs = sample.rows.map((row) => columns.map((column) => row[column])).filter((pair) => !pair.some(isBlank));
  angles[0].unit = angles[1].unit = findUnit([...x.name.words, ...y.name.words], pairs, hasHemispheres);
  return place;
}

export function placeOf({ x, y, isBroken }: Assembly): XyColumns {
  const angles = [x, y].map(({ degrees, minutes, seconds }, at) => ({
    axis: AXES[at],
    column: degrees.index,
    minutes: minutes?.index,
    seconds: seconds?.index,
  }));
  const degrees = x.degrees.name.family === LON_LAT || Boolean(x.minutes ?? y.minutes);
  return { form: "xy", columns: angles.map(({ column }) => column), angles, degrees, isBroken };
}

function matchNames(columns: SampleColumn[]): Match[] {
  const readings = columns.flatMap((column) => readCoordinateName(column.header).map((name) => ({ ...name, column })));
  const exact = combine(readings, (x, y) => y.rank === x.rank && y.owner === x.owner && y.column !== x.column).map(
    ([x, y]) => ({ x: x.column, y: y.column, rank: x.rank, isLoose: false }),
  );
  const rest = columns
    .filter((column) => !exact.some(({ x, y }) => x === column || y === column))
    .map((column) => ({ ...column.name, column }));
  const loose = combine(rest, (x, y) => x.family === y.family && x.stem === y.stem && x.isMaximum === y.isMaximum).map(
    ([x, y]) => ({ x: x.column, y: y.column, rank: rankOf(x.family, x.stem), isLoose: true }),
  );
  return [...exact, ...loose];
}

function combine<Item extends { axis?: Axis }>(items: Item[], matches: (x: Item, y: Item) => boolean) {
  const along = (axis: Axis) => items.filter((item) => item.axis === axis).slice(0, 50);
  return along("x").flatMap((x) => along("y").flatMap((y) => (matches(x, y) ? [[x, y]] : [])));
}

/** The rank that the values bear out; nothing if they are no coordinates. */
function judge({ x, y, rank, isLoose }: Match, place: XyColumns, { columns, rows, isProjected }: Sample) {
  if (place.isBroken) return { rank: BROKEN, place };
  const { family, stem } = x.name;
  const isSplit = place.angles.some(({ minutes }) => minutes !== undefined);
  if (isLoose && !isSplit && family > LON_LAT) return undefined;
  const hasNumbers = holdsNumbers(rows, place.columns);
  if (rank === WEAKEST && !hasNumbers) return undefined;
  // Columns called just E and N are coordinates only if they hold metres on a grid.
  if (rank === WEAKEST && x.header.length === 1 && !holdsNumbers(rows, place.columns, /\d{3}\D?\d{3}/))
    return undefined;
  const isPacked = place.degrees && !isProjected && (x.passesDegrees || y.passesDegrees);
  if (isSplit) rank = Math.min(rank, rankOf(family, stem));
  rank += (isSplit ? SPLIT : isPacked ? PACKED : isLoose ? LOOSE : 0) + (hasNumbers ? 0 : EMPTY);
  rank -= SUBJECTS.get(stem) ?? 0;
  // In rows without a position, only its name tells GPSLatitudeRef from GPSLatitude.
  if (isLoose && (x.name.saysDirection || y.name.saysDirection)) rank += 0.01;
  if (isSideOfBox(x, columns) || isSideOfBox(y, columns)) rank += 0.02;
  return { rank, place: { ...place, isInferred: isLoose || isSplit || isPacked } };
}

/** As lat_s is beside lat_n. */
function isSideOfBox({ name }: SampleColumn, columns: SampleColumn[]): boolean {
  const isOpposite = ({ name: other }: SampleColumn) =>
    sharesCoordinate(name, other) && other.hemispheres.length === 1 && other.hemispheres[0] !== name.hemispheres[0];
  return name.hemispheres.length === 1 && columns.some(isOpposite);
}
