import { type AngleName, isBare, LON_LAT, type Part, sharesCoordinate } from "./names.js";
import { mostly, type SampleColumn } from "./sample.js";

/** The columns of one coordinate. With minutes, its degrees are whole. */
interface Parts {
  degrees: SampleColumn;
  minutes?: SampleColumn;
  seconds?: SampleColumn;
}

export type Assembly = ReturnType<PartColumns["assemble"]>;

/** Finds the minutes and seconds that belong to a table's columns of degrees. */
export class PartColumns {
  private readonly columns: SampleColumn[];
  /** The columns whose names have an axis or a part. */
  private readonly named: SampleColumn[];
  private readonly sets: Parts[];

  constructor(columns: SampleColumn[]) {
    this.columns = columns;
    this.named = columns.filter(({ name }) => name.axis ?? name.part ?? name.isMaximum).slice(0, 200);
    const sets = this.named.filter(mayLead).map((degrees) => this.byName(degrees));
    // Of `lat` and `lat_deg`, the second has the better claim to `lat_min`.
    const claim = ({ degrees, minutes = degrees }: Parts) =>
      (degrees.cells.length > 0 ? 0 : 2e5) + (degrees.name.part ? 0 : 1e5) + distance(degrees, minutes);
    this.sets = sets.filter(
      (set) => set.minutes && !sets.some((other) => other.minutes === set.minutes && claim(other) < claim(set)),
    );
  }

  /** The parts of both coordinates, given a column of each; and whether there is reason to think some are missing. */
  assemble(x: SampleColumn, y: SampleColumn): { x: Parts; y: Parts; isBroken: boolean } {
    const [ofX, ofY] = [this.setOf(x), this.setOf(y)].map((set) => ({ ...set }));
    // After lat and lon together, `min` is a time or a minimum.
    if (Math.abs(ofX.degrees.index - ofY.degrees.index) > 1) {
      for (const parts of [ofX, ofY]) this.addFollowers(parts);
      if (!ofX.minutes && !ofY.minutes) this.addUnnamed([ofX, ofY]);
    }
    const alone = [ofX, ofY].filter(({ degrees, minutes }) => !minutes && degrees.holdsWholeDegrees);
    const isBroken =
      [ofX, ofY].some(({ degrees, minutes }) => !minutes && this.isFraction(degrees)) ||
      (alone.length === 1 && Boolean(ofX.minutes ?? ofY.minutes)) ||
      (alone.length === 2 && this.hasStrayParts(x, y));
    return { x: ofX, y: ofY, isBroken };
  }

  /** Whether the column is the minutes or seconds of another. */
  isTaken(column: SampleColumn): boolean {
    return this.setOf(column).degrees !== column;
  }

  /** Whether the column's name and values say minutes or seconds. */
  private isFraction(column: SampleColumn): boolean {
    const { name } = column;
    if (!name.part || name.part === "degrees" || this.isBound(column)) return false;
    // 45 30.5 under "decimal minutes" is a whole coordinate.
    if (mostly(column.texts, (text) => /\d[^\d.,]+\d/.test(text))) return false;
    if (name.isSure) return true;
    if (!column.holdsSixtieths || (name.axis === "y" && name.hemispheres.includes("S"))) return false;
    if (this.siblings(column, name.part === "minutes" ? "seconds" : "minutes").length > 0) return true;
    return name.family === LON_LAT && name.words[0] !== "second" && column.holdsWholeDegrees;
  }

  private setOf(column: SampleColumn): Parts {
    return this.sets.find((set) => Object.values(set).includes(column)) ?? { degrees: column };
  }

  private siblings(column: SampleColumn, part: Part): SampleColumn[] {
    return this.named
      .filter((other) => other !== column && other.name.part === part && sharesCoordinate(column.name, other.name))
      .sort((a, b) => distance(column, a) - distance(column, b));
  }

  /** Whether it is one end of a range, as lat_min is beside lat_max. */
  private isBound({ name }: SampleColumn): boolean {
    const isOtherEnd = (other: SampleColumn) =>
      other.name.isMaximum && other.name.axis === name.axis && other.name.stem === name.stem;
    return !name.isSure && name.part === "minutes" && this.named.some(isOtherEnd);
  }

  private mayBeMinutes(degrees: SampleColumn, minutes: SampleColumn): boolean {
    if (minutes.name.part !== "minutes" || this.isBound(minutes)) return false;
    if (minutes.name.isSure || degrees.name.part === "degrees") return true;
    // Beside a bare x, x_m is in metres and x_min a minimum.
    return degrees.name.family <= LON_LAT && (minutes.holdsSixtieths || this.siblings(minutes, "seconds").length > 0);
  }

  private byName(degrees: SampleColumn): Parts {
    const next = this.columns[degrees.index + 1];
    const candidates = this.siblings(degrees, "minutes");
    // Lat_Gd may be in a language that we do not know, but Lat_M after it tells.
    if (next && next.name.family === degrees.name.family && next.name.axis === degrees.name.axis) candidates.push(next);
    const minutes = candidates.find((column) => this.mayBeMinutes(degrees, column));
    if (!minutes) return { degrees };
    const seconds = this.siblings(minutes, "seconds").find(({ cells, numbers }) => numbers.length >= cells.length / 2);
    return seconds && seconds !== degrees ? { degrees, minutes, seconds } : { degrees, minutes };
  }

  /** Adds the columns called just `min` and `sec` that come next, perhaps after a hemisphere. */
  private addFollowers(parts: Parts): void {
    const after = ({ index }: SampleColumn, part: Part) => {
      const [next, second] = this.columns.slice(index + 1, index + 3);
      const found = next && next.cells.length > 0 && next.numbers.length === 0 ? second : next;
      const isFree = found && (isBare(found.name) || sharesCoordinate(found.name, parts.degrees.name));
      const isText = found && found.numbers.length < found.cells.length / 2;
      return isFree && !isText && found.name.part === part ? found : undefined;
    };
    const minutes = parts.degrees.mayBeWholeDegrees ? after(parts.degrees, "minutes") : undefined;
    if (minutes && this.mayBeMinutes(parts.degrees, minutes)) parts.minutes ??= minutes;
    if (parts.minutes) parts.seconds ??= after(parts.minutes, "seconds");
  }

  /** A header that is merged across three cells leaves the second and third without a name. */
  private addUnnamed(both: Parts[]): void {
    const isUnnamed = (column?: SampleColumn) => column && /^(field_\d+|Unnamed: \d+|\.\.\.\d+)?$/.test(column.header);
    const after = ({ degrees }: Parts, steps: number) => this.columns[degrees.index + steps];
    const follows = (steps: number) =>
      both.every((parts) => isUnnamed(after(parts, steps)) && after(parts, steps).holdsSixtieths);
    if (!follows(1) || both.some(({ degrees }) => isUnnamed(degrees) || !degrees.holdsWholeDegrees)) return;
    for (const parts of both)
      Object.assign(parts, { minutes: after(parts, 1) }, follows(2) && { seconds: after(parts, 2) });
  }

  /** For two columns of whole degrees: whether the table seems to have their minutes somewhere. */
  private hasStrayParts(x: SampleColumn, y: SampleColumn): boolean {
    const strays = this.named.filter((column) => column !== x && column !== y && this.isFraction(column));
    const isInMetres = ({ words, stem }: AngleName) => words.includes("m") && stem !== x.name.stem;
    if (strays.some(({ name }) => name.family === LON_LAT && !isInMetres(name))) return true;
    const isMinutes = (column: SampleColumn) => column.name.part === "minutes" && !this.isBound(column);
    if (this.named.filter((column) => isMinutes(column) && isBare(column.name) && column.holdsSixtieths).length > 1)
      return true;
    const [afterX, afterY] = [x, y].map(({ index }) => this.columns[index + 1]);
    if (afterX === y || afterY === x || !afterX?.holdsSixtieths || !afterY?.holdsSixtieths) return false;
    if (this.isBound(afterX) || afterX.name.isMaximum) return false;
    return afterX.header === afterY.header || (x.name.part === "degrees" && afterX.name.axis === x.name.axis);
  }
}

function mayLead(column: SampleColumn): boolean {
  const { axis, part = "degrees" } = column.name;
  return axis !== undefined && part === "degrees" && column.mayBeWholeDegrees;
}

/** Parts usually follow their degrees, so a column before counts as further off. */
const distance = (from: SampleColumn, to: SampleColumn) =>
  to.index >= from.index ? to.index - from.index : from.index - to.index + 2.5;
