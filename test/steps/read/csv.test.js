import { join } from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { splitRecords } from "../../../src/steps/read/csv/records.ts";
import { readTable } from "../../../src/steps/read/table.ts";
import { expectRefusal, readFiles } from "../../support/read.js";
import { scratchFolder } from "../../support/scratch.js";

const read = (content, options) => readFiles({ "t.csv": content }, options);
const points = ({ features }) => features.map(({ geometry }) => geometry.coordinates.map((n) => +n.toFixed(4)));
const propertiesOf = ({ features }) => features.map(({ properties }) => properties);

/** Reads cells as the column `v`, beside coordinates that have the decimal mark of the separator's countries. */
async function readColumn(cells, { separator = ",", ...options } = {}) {
  const place = separator === ";" ? "47,3769;8,5417" : "47.3769,8.5417";
  const text = [["v", "lat", "lon"].join(separator), ...cells.map((cell) => `"${cell}"${separator}${place}`)].join(
    "\n",
  );
  const result = await read(text, options);
  return { values: propertiesOf(result).map(({ v }) => v), notices: result.notices.join("\n") };
}

describe("one table, written in many ways", () => {
  const plain = "name,zip,lat,lon\nZürich,08001,47.3769,8.5417\nMadrid,28001,40.4168,-3.7038\n";
  const european = plain.replaceAll(",", ";").replaceAll(".", ",");
  test.each(
    Object.entries({
      plain,
      "byte-order mark": `\ufeff${plain}`,
      "UTF-16 with tabs": iconv.encode(plain.replaceAll(",", "\t"), "utf-16le", { addBOM: true }),
      "UTF-16, big-endian, unmarked": iconv.encode(plain, "utf-16be"),
      "Windows-1252": iconv.encode(european, "windows-1252"),
      "decimal commas": european,
      "quoted decimal commas": european.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ","),
      pipes: plain.replaceAll(",", "|"),
      spaces: plain.replaceAll(",", "   "),
      "sep= line": `sep=!\n${plain.replaceAll(",", "!")}`,
      "old Mac line ends": plain.replaceAll("\n", "\r"),
      "padded fields": plain.replace(/[^,\n]+/g, ' "$&" '),
      "trailing separators": plain.replaceAll("\n", ",,\r\n"),
      "titles and blank rows": `Towns, 2024\n\n;;;\n${european.replace("\nM", "\n;;;\n  \nM")}`,
      comments: `# Source: a, b, c, d\n# Made: today\n${plain}`,
      "a row of groups above the names": `Place,,Position,\n${plain}`,
      "a repeated header": plain.replace("\nM", "\nname,zip,lat,lon\nM"),
      "a row of units": plain.replace("\nZ", "\n-,-,deg,deg\nZ"),
      "a row of totals": `${plain}Total,,87.7937,4.8379\n`,
    }),
  )("%s", async (_, content) => {
    const result = await read(content);
    expect(points(result)).toEqual([
      [8.5417, 47.3769],
      [-3.7038, 40.4168],
    ]);
    expect(propertiesOf(result)).toEqual([
      { name: "Zürich", zip: "08001" },
      { name: "Madrid", zip: "28001" },
    ]);
  });
});

describe("coordinates", () => {
  test.each([
    "Breitengrad;Längengrad",
    "LATITUD;LONGITUD",
    "decimalLatitude;decimalLongitude",
    "Lat (°N);Long (°E)",
    "POINT_Y;POINT_X",
    "y_wgs84;x_wgs84",
    "stop_lat;stop_lon",
    "Широта;Долгота",
    "緯度;経度",
    "INTPTLAT;INTPTLONG",
  ])("are found under %s", async (header) => {
    expect(points(await read(`${header}\n-12.0464;-77.0428\n`))).toEqual([[-77.0428, -12.0464]]);
  });

  test.each([
    "lat;lon\n12.0464° S;77.0428° W",
    `lat;lon\n12°02'47.04"S;77°02′34.08″W`,
    "lat;lon\nS 12 02.784;W 77 02.568",
    "lat;lon\n−12,0464;(77,0428)",
    "lat;ns;lon;ew\n12.0464;S;77.0428;W",
    "Latitude (°S);Longitude West\n12.0464;77.0428",
    'a,"lat, lon"\n1,"-12.0464, -77.0428"',
    "a;lnglat\n1;[-77.0428,-12.0464]",
    "a;geo_point_2d\n1;-12.0464, -77.0428",
    "a;Position\n1;77.0428 W, 12.0464 S",
    "lat;lon;x;y;Länge;Breite\n-12.0464;-77.0428;277000;8667000;3;4",
    "a;place\n1;POINT(-77.0428 -12.0464)",
    "POINT(-77.0428 -12.0464);no header",
    'a;geom\n1;{"type":"Point","coordinates":[-77.0428,-12.0464]}',
    "a;geom\n1;01010000003411363CBD4253C09D11A5BDC11728C0",
  ])("are read from %j", async (text) => {
    expect(points(await read(text))).toEqual([[-77.0428, -12.0464]]);
  });

  test.each([
    ["E;N\n2'683'012.5;1'247'000", [2683012.5, 1247000]],
    ['Easting,Northing\n"530,125","1,180,250"', [530125, 1180250]],
    ["Rechtswert;Hochwert\n3.513.012,5;5 404 000,25", [3513012.5, 5404000.25]],
    ["x\ty\n8.541\t47.376", [8.541, 47.376]],
    ["lon;lat\n8,541;47,376", [8.541, 47.376]],
  ])("keep their size in %j", async (text, point) => {
    expect(points(await read(text))).toEqual([point]);
  });

  test("named by option, in any case, or by position where there is no header", async () => {
    expect(points(await read("Title\nA,B,lat,lon\n1,2,3,4\n", { x: "b", y: "A" }))).toEqual([[2, 1]]);
    expect(points(await read("p,1,2\nq,3,4\n", { x: "field_3", y: "field_2" }))).toEqual([
      [2, 1],
      [4, 3],
    ]);
    expect(points(await read("a;Location\n1;47.5, 8.5\n", { latLon: "Location" }))).toEqual([[8.5, 47.5]]);
  });

  test("a pair's order is told by a number that no latitude can be", async () => {
    expect(points(await read('Location\n"(37.77, -122.42)"\n"(40.7, -74)"\n'))).toEqual([
      [-122.42, 37.77],
      [-74, 40.7],
    ]);
  });

  test("a projected `crs` is never applied to degrees", async () => {
    const crs = "EPSG:27700";
    expect(points(await read("lat,lon,easting,northing\n51.5,-0.1,530043,180358\n", { crs }))).toEqual([
      [530043, 180358],
    ]);
    expect(points(await read("lat,lon\n180358,530043\n", { crs }))).toEqual([[530043, 180358]]);
    await expectRefusal(read("lat,lon\n51.5,-0.1\n", { crs }), /are degrees, but `crs`/);
  });

  test("a ragged row does not hide the separator", async () => {
    expect(points(await read("wkt,name\nPOINT(1 2),a\nPOINT(3 4)\n"))).toHaveLength(2);
  });

  test("an outline wins over its centre, and its SRID or .prj is the CRS", async () => {
    const result = await read('lat,lon,the_geom\n1,1,"SRID=2056;LINESTRING(0 0,2 2)"\n');
    expect([result.features[0].geometry.type, result.datasets[0].crs]).toEqual(["LineString", "EPSG:2056"]);
    const { datasets } = await readFiles({ "t.csv": "X,Y\n1,2\n", "t.prj": 'PROJCS["a"]\n' });
    expect(datasets[0].crs).toBe('PROJCS["a"]');
  });

  test("skipped rows are counted, and named by their lines", async () => {
    const good = "ok,1,2\n".repeat(10);
    const result = await read(`Title\n\nname,lat,lon\n"two\nlines",1,2\na,,\nb,north,2\nc, d,1,2\ne,95,2\n${good}`);
    expect(result.skipped).toEqual(["no geometry", "bad coordinates", "too many fields"]);
    expect(result.notices.join("\n")).toMatch(
      /more fields.*line 8\.\n.*no coordinates: line 6\.\n.*"north": line 7\.\n.*range.*line 9\./,
    );
  });
});

describe("values", () => {
  test.each([
    [
      ["1", "-2.5", "1e3", "", "NA", "#DIV/0!"],
      [1, -2.5, 1000, undefined, undefined, undefined],
    ],
    [
      ["28001", "08001"],
      ["28001", "08001"],
    ],
    [
      ["0", "0.5"],
      [0, 0.5],
    ],
    [
      ["5", "9007199254740993"],
      ["5", "9007199254740993"],
    ],
    [["9007199254740991"], [9007199254740991]],
    [["+41441234567"], ["+41441234567"]],
    [
      ["612 345 678", "699 000 111"],
      ["612 345 678", "699 000 111"],
    ],
    [
      ["192.168.100.200", "10.100.100.100"],
      ["192.168.100.200", "10.100.100.100"],
    ],
    [
      ["1,234.5", "12,34,567", "1 000"],
      [1234.5, 1234567, 1000],
    ],
    [["1,234"], [1234]],
    [
      ["1,2", "3"],
      ["1,2", "3"],
    ],
    [
      ["NA", "ZA"],
      ["NA", "ZA"],
    ],
    [
      ["TRUE", "false", "-"],
      [true, false, undefined],
    ],
    [
      ["0x10", "1e999"],
      ["0x10", "1e999"],
    ],
    [
      ["2024-01-31 10:00+00:00", "2024/2/1"],
      ["2024-01-31T10:00:00Z", "2024-02-01"],
    ],
    [
      ["01/02/2024", "31/01/2024"],
      ["2024-02-01", "2024-01-31"],
    ],
    [
      ["1/2/2024 12:05 AM", "1/31/2024 1:00 PM"],
      ["2024-01-02T00:05:00", "2024-01-31T13:00:00"],
    ],
    [
      ["01.02.2024", "3 Mar 2024"],
      ["2024-02-01", "2024-03-03"],
    ],
    [["30/02/2024"], ["30/02/2024"]],
    [
      ["412.", ".5", "+4.", "4.e2", "-3."],
      [412, 0.5, 4, 400, -3],
    ],
    [
      ["412.", "430."],
      [412, 430],
    ],
    [
      ["3.", "1.", "7."],
      ["3.", "1.", "7."],
    ],
    [
      ["101.", "102."],
      ["101.", "102."],
    ],
    [["007."], ["007."]],
    [["47,"], ["47,"]],
  ])("%j", async (cells, values) => {
    expect((await readColumn(cells)).values).toEqual(values);
  });

  test("the table's other numbers settle 1.234, and say so", async () => {
    expect(await readColumn(["1.234"], { separator: ";" })).toEqual({
      values: [1234],
      notices: expect.stringMatching(/read as 1234/),
    });
    expect((await readColumn(["1.234"], { separator: ";", decimal: "." })).values).toEqual([1.234]);
  });

  test("a number may end in its decimal mark, in coordinates too", async () => {
    const result = await read("lat;lon;v\n47,;8,;412,\n47,5;,5;3,5\n");
    expect(points(result)).toEqual([
      [8, 47],
      [0.5, 47.5],
    ]);
    expect(propertiesOf(result)).toEqual([{ v: 412 }, { v: 3.5 }]);
    expect(points(await read("lat,lon\n47.,+8.\n47.N,8.W\n"))).toEqual([
      [8, 47],
      [-8, 47],
    ]);
    const gpx = '<gpx><wpt lat="1" lon="2"><ele>1.</ele></wpt><wpt lat="1" lon="2"><ele>2.</ele></wpt></gpx>';
    expect(propertiesOf(await readFiles({ "t.gpx": gpx }))).toEqual([{ ele: 1 }, { ele: 2 }]);
  });

  test("ordinals and labels stay text, and say nothing of the decimal mark", async () => {
    expect(propertiesOf(await read("lat;lon;Liga;v\n47,5;8,5;7.;1.234\n"))).toEqual([{ Liga: "7.", v: 1234 }]);
    expect(propertiesOf(await read("lat,lon,section\n1,2,4.\n1,2,4.10\n"))).toEqual([
      { section: "4." },
      { section: "4.10" },
    ]);
  });

  test("doubtful dates and a stray word leave a column as text, with the line", async () => {
    expect(await readColumn(["01/02/2024"])).toEqual({
      values: ["01/02/2024"],
      notices: expect.stringMatching(/day or the month/),
    });
    expect(await readColumn(["1", "about 2"])).toEqual({
      values: ["1", "about 2"],
      notices: expect.stringMatching(/"about 2" \(line 3\)/),
    });
  });

  test("every column has a name of its own", async () => {
    const [properties] = propertiesOf(await read('a,a,,a_2,__proto__,lat,lon\n1,2,3,4,"5"" pipe",0,0\n'));
    expect(Object.entries(properties)).toEqual([
      ["a", 1],
      ["a_3", 2],
      ["field_3", 3],
      ["a_2", 4],
      ["__proto__", '5" pipe'],
    ]);
  });

  test.each([
    ["Москва", "1251"],
    ["Łódź", "cp1250"],
    ["東京都", "SJIS"],
    ["Zürich", "OEM 850"],
    ["Zürich", "macroman"],
  ])("%s in %s needs its encoding", async (name, encoding) => {
    const bytes = iconv.encode(`name,lat,lon\n${name},1,2\n`, encoding.replace("OEM ", ""));
    await expectRefusal(read(bytes), /line 2: .*`encoding`/);
    expect(propertiesOf(await read(bytes, { encoding }))).toEqual([{ name }]);
  });
});

test.each([
  ["name,pop\na,1\n", /No columns of coordinates.*"name", "pop".*`x` and `y`/],
  ["a_lat,a_lon,b_lat,b_lon\n1,2,3,4\n", /"a_lon" and "a_lat", or "b_lon" and "b_lat"/],
  ["lat,lon,lat\n1,2,3\n", /could be in/],
  ["a;Location\n1;47.5, 8.5\n", /line 2: .*`latLon`/],
  ["x;y\n155.000;463.000\n", /line 2: .*155 or 155000.*`decimal`/],
  ["lat,lon\n8 E,47 N\n", /line 2: "47 N" is not a coordinate/],
  ["name,lat,lon\na,47,37,8,54\n", /line 2: This row has 5 fields, but the header has 3/],
  ['name,lat,lon\na,1,2\n"b,3,4\nc,5,6\n', /line 3: A quote opens/],
  ['name,lat,lon\n"b,3,4\n"c",5,6\n', /line 2: A quote opens/],
  ["lat,lon,name\n1,2,a\n47.3,8.", /line 3: The file seems cut short/],
  ["wkt\nSRID=4326;POINT(1 2)\nSRID=2056;POINT(1 2)\n", /line 3: .*SRID 2056/],
  [
    Buffer.concat([Buffer.from("name,lat,lon\nÅre Öst,1,2\nZ"), Buffer.from("\xfcrich,1,2\n", "latin1")]),
    /line 3: .*mostly UTF-8/,
  ],
  [`lat,lon${",".repeat(20_000)}\n`, /more than 16384 fields/],
])("refuses %#", (content, message) => expectRefusal(read(content), message));

test("a wrong option is named", async () => {
  await expectRefusal(read("a,b\n1,2\n", { x: "a", y: "c" }), /no column "c".*`y`/);
  await expectRefusal(read("a,b\n1,2\n", { separator: "ab" }), /cannot be a separator/);
  await expectRefusal(read("a,b\n1,2\n", { encoding: "klingon" }), /"klingon" is not known/);
});

test("a large file is split between records, and typed by its last row", async () => {
  const note = `é\r\n9,9,9,""${"x".repeat(900)}`;
  const rows = Array.from({ length: 10_000 }, (_, n) => `${n === 9999 ? "007" : n},"${note}",1,2\r\n`);
  const { datasets, features } = await read(`code,note,lat,lon\r\n${rows.join("")}`);
  expect(datasets[0].parts).toHaveLength(2);
  expect(features.map(({ properties }) => properties.code)).toEqual(rows.map((row) => row.split(",")[0]));
  expect(new Set(features.map(({ properties }) => properties.note))).toEqual(
    new Set([note.replace("\r", "").replace('""', '"')]),
  );
});

test("any quoted table comes back as it was written", () => {
  const cell = fc
    .string({ unit: fc.constantFrom("a", "é", "🌍", '"', ",", ";", "\n", " ") })
    .map((text) => `<${text}>`);
  const table = fc.array(fc.array(cell, { minLength: 1 }));
  fc.assert(
    fc.property(
      table,
      fc.constantFrom(",", ";", "\t", " "),
      fc.constantFrom("\n", "\r\n", "\r"),
      (rows, separator, end) => {
        const text = rows
          .map((cells) => cells.map((one) => `"${one.replaceAll('"', '""')}"`).join(separator))
          .join(end);
        expect(splitRecords(text, separator, 1).rows.map(({ cells }) => cells)).toEqual(rows);
      },
    ),
    { seed: 1 },
  );
});

test("readTable keeps every column and row", async () => {
  const folder = scratchFolder({ "t.csv": "Rates\nSource: a survey\n\nfips;lat;rate\n01001;1;2,5\n01003;2;\n" });
  expect(await readTable({ path: join(folder, "t.csv"), label: "t.csv" }, {})).toMatchObject({
    rowCount: 2,
    columns: [
      { name: "fips", type: "text", values: ["01001", "01003"] },
      { name: "lat", type: "integer", values: [1, 2] },
      { name: "rate", type: "real", values: [2.5, undefined] },
    ],
  });
});
