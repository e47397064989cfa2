import { TilestageError } from "../../../core/errors.js";
import { MAX_COLUMNS } from "../../../core/features/limits.js";
import { quote, quoteAll, type Row } from "./cells.js";
import { decideRule, type TypeContext } from "./column-types.js";
import { columnsUsedUp } from "./geometry/columns.js";
import { onlyPlace } from "./geometry/find.js";
import { GeometrySurvey } from "./geometry/survey.js";
import { findHeader, nameColumns } from "./header.js";
import { isData, type Layout, overflows } from "./layout.js";
import type { TableOptions } from "./options.js";
import { ColumnProfile } from "./profile.js";
import { DressedProfile } from "./signs.js";
import { atRow, Tally } from "./tally.js";

/** Goes through every row of a table once, to learn its layout and whatever is wrong with it. */
export class TableSurvey {
  readonly short = new Tally();
  private readonly long = new Tally();
  /** Absent for a sheet, whose rows may have any length. */
  private readonly separator?: string;
  private readonly layout: Layout;
  private readonly geometry?: GeometrySurvey;
  private readonly profiles: ColumnProfile[] = [];
  /** For a table of values alone. Others keep the types that release 0.1 gave them. */
  private readonly dressed?: DressedProfile[];
  private readonly context: TypeContext;
  /** By column: whether it holds geometry, and so is no attribute. */
  private readonly isUsedUp: boolean[];
  private rows = 0;

  /** `sample` is the table's first rows, which must then be added like the rest. */
  constructor(sample: Row[], label: string, options: TableOptions, separator?: string) {
    this.separator = separator;
    if (sample.length === 0) {
      throw new TilestageError("input", {
        file: label,
        problem: "The table has no columns or rows.",
        remedy: "Export it again.",
      });
    }
    const { index, top, cells, geometry } = findHeader(sample, options);
    const names = nameColumns(cells);
    const place = options.wantsGeometry ? onlyPlace(geometry, names, options, label) : undefined;
    const usedUp = place ? columnsUsedUp(place) : [];
    this.isUsedUp = names.map((_, column) => usedUp.includes(column));
    this.layout = {
      headerLine: sample[index]?.line ?? 0,
      header: cells,
      width: separator ? cells.length : MAX_COLUMNS,
      geometry: place,
      attributes: [],
    };
    this.context = {
      label,
      unit: separator ? "line" : "row",
      given: options.decimal,
      proven: new Set(),
      favoursPoint: separator === ",",
      isValuesAlone: options.values === "only",
      storesNumbers: sample.some((row) => row.cells.some((cell) => typeof cell === "number")),
      notices: [],
    };
    if (top > 0) {
      this.context.notices.push(
        `The column names are taken from ${this.context.unit} ${sample[top].line}; what is above is passed over.`,
      );
    }
    if (options.values === "only") this.dressed = [];
    if (place) this.geometry = new GeometrySurvey(place, names, options);
  }

  add(row: Row): void {
    const { layout, profiles, dressed, isUsedUp } = this;
    const { cells, line } = row;
    if (!isData(row, layout)) return;
    this.rows++;
    if (overflows(cells, layout.width)) return this.long.add(line, cells.length);
    const isKept = this.geometry?.add(row) ?? true;
    if (isKept && this.separator && cells.length < layout.width) this.short.add(line, cells.length);
    for (let column = 0; column < Math.min(cells.length, layout.width); column++) {
      if (cells[column] === "" || isUsedUp[column]) continue;
      const profile = (profiles[column] ??= new ColumnProfile());
      if (isKept) profile.add(cells[column], line);
      else profile.addSkipped(cells[column]);
      if (dressed) (dressed[column] ??= new DressedProfile()).add(cells[column], line);
    }
  }

  get width(): number {
    return this.layout.header.length;
  }

  finish(): { layout: Layout; crs?: string; notices: string[] } {
    const { context, layout, dressed } = this;
    const profiles = this.profiles.map((plain, at) =>
      plain.stray && dressed?.[at].holdsNumbers ? dressed[at] : plain,
    );
    this.reportRaggedRows();
    for (const profile of profiles) {
      const mark = profile?.provenMark();
      if (mark) context.proven.add(mark);
    }
    const crs = this.geometry?.finish(context);
    layout.totalLines = this.geometry?.totals.lines;
    const written = Array.from({ length: Math.max(this.width, profiles.length) }, (_, at) => layout.header[at] ?? "");
    const gaps = new Set<string>();
    nameColumns(written).forEach((name, column) => {
      const profile = profiles[column] ?? new ColumnProfile();
      if (this.isUsedUp[column] || (written[column] === "" && profile.values === 0)) return;
      if (written[column] !== "" && layout.header.indexOf(written[column]) < column) {
        context.notices.push(`Another column is also called ${quote(written[column])}, so this one is ${quote(name)}.`);
      }
      const rule = decideRule(name, profile, context);
      if (profile instanceof DressedProfile && rule.mark) {
        rule.format = profile.format;
        for (const gap of profile.gaps) gaps.add(gap);
      }
      layout.attributes.push({ name, column, rule });
    });
    if (gaps.size > 0) context.notices.push(`Among numbers, these are read as no value: ${quoteAll([...gaps])}.`);
    return { layout, crs, notices: context.notices };
  }

  private reportRaggedRows(): void {
    const { long, short, context, width } = this;
    const separator = quote(this.separator ?? "");
    // A table for a join has no ledger in which to count a skipped row.
    if (long.count > (this.geometry || this.dressed ? this.rows / 10 : 0)) {
      throw new TilestageError("input", {
        ...atRow(context, long.lines[0]),
        problem: `This row has ${long.example} fields, but the header has ${width}.`,
        remedy: `Put quotes round any value that contains ${separator}; or, if that is not the separator, set \`separator\` (--separator).`,
      });
    }
    long.report(context, `Skipped for having more fields than the header, perhaps an unquoted ${separator}`);
    short.report(context, "Read with their last columns empty, having fewer fields than the header");
  }
}
