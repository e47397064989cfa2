import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { expectRefusal, readFiles } from "../../support/read.js";

const read = (text, options) => readFiles({ "t.csv": `${text}\n` }, options);
const points = ({ features }) => features.map(({ geometry }) => geometry.coordinates.map((n) => +n.toFixed(4)));
const SANTIAGO = [-70.66, -33.45];

async function expectSantiago(text, options) {
  expect(points(await read(text, options))).toEqual([SANTIAGO]);
}

describe("degrees, minutes and seconds in columns of their own", () => {
  test.each([
    "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW",
    "LATD,LATM,LATS,LATNS,LONGD,LONGM,LONGS,LONGEW",
    "LAT_DD,LAT_MM,LAT_SS,LAT_HEMIS,LONG_DD,LONG_MM,LONG_SS,LONG_HEMIS",
    "Degrees Latitude,Minutes Latitude,Seconds Latitude,N/S,Degrees Longitude,Minutes Longitude,Seconds Longitude,E/W",
    "Lat (deg),Lat (min),Lat (sec),Lat (ref),Lon (deg),Lon (min),Lon (sec),Lon (ref)",
    `Lat °,Lat ',Lat ",,Lon °,Lon ',Lon ",`,
    "lat,min,sec,dir,lon,min,sec,dir",
    "Deg,Min,Sec,NS,Deg,Min,Sec,EW",
    "Latitude,,,,Longitude,,,",
    "Latitude,,,,Longitude,,,\nD,M,S,H,D,M,S,H",
    "Breite Grad,Breite Minuten,Breite Sekunden,NS,Länge Grad,Länge Minuten,Länge Sekunden,OW",
    "緯度(度),緯度(分),緯度(秒),南北,経度(度),経度(分),経度(秒),東西",
    "start_lat_d,start_lat_m,start_lat_s,start_ns,start_lon_d,start_lon_m,start_lon_s,start_ew",
  ])("are put together under %j", async (header) => {
    const result = await read(`${header},town\n33,27,0,S,70,39,36,W,a`);
    expect(points(result)).toEqual([SANTIAGO]);
    expect(Object.values(result.features[0].properties)).toEqual(["a"]);
    expect(result.notices.join()).toMatch(/longitude is put together from .*\(minutes\).*`x`/);
  });

  test.each([
    "deg_lat,min_lat,deg_lon,min_lon\n-33,27,-70,39.6",
    "lat;lat_min;lon;lon_min\n33°;27′ S;W070;39,6",
    "Lat,NS,Min,Long,EW,Min\n33,S,27,70,W,39.6",
    "Lat deg S,Lat min S,Lon deg W,Lon min W\n33,27,70,39.6",
    "x_deg,x_min,y_deg,y_min\n-70,39.6,-33,27",
    "lat_deg,lat_min,lon\n-33,27,-70.66",
    "lat,lon,lat_deg,lat_min,lon_deg,lon_min\n-33,-70,-33,27,-70,39.6",
    "lat_deg,lat_min,lat_hem,lon_deg,lon_min,lon_hem\n-33,27,south,-70,39.6,w",
  ])("are put together in %j", (text) => expectSantiago(text));

  test("in any order, anywhere on the globe", async () => {
    const angle = (most) =>
      fc.tuple(fc.nat(most), fc.nat(59), fc.nat(599), fc.boolean()).map(([degrees, minutes, tenths, isNegative]) => ({
        parts: [degrees, minutes, tenths / 10],
        isNegative,
        value: (isNegative ? -1 : 1) * (degrees + minutes / 60 + tenths / 36_000),
      }));
    const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 8 });
    const header = fc.constantFrom(
      "LonD,LonM,LonS,EW,LatD,LatM,LatS,NS",
      "lon_deg,lon_min,lon_sec,lon_dir,lat_deg,lat_min,lat_sec,lat_dir",
    );
    const property = fc.asyncProperty(angle(179), angle(89), order, header, async (x, y, columns, names) => {
      const row = [...x.parts, x.isNegative ? "W" : "E", ...y.parts, y.isNegative ? "S" : "N"];
      const { features } = await read(
        [names.split(","), row].map((cells) => columns.map((at) => cells[at])).join("\n"),
      );
      expect(features[0].geometry.coordinates).toEqual([expect.closeTo(x.value, 9), expect.closeTo(y.value, 9)]);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("within a degree of zero the sign is kept, and parts out of range skip their row", async () => {
    const good = "-0,30,0,0,-15,0\n".repeat(5);
    const result = await read(
      `LatD,LatM,LatS,LonD,LonM,LonS\n1,60,0,1,1,1\n1,1,61,1,1,1\n1,,,1,1,1\n1,-1,0,1,1,1\n${good}`,
    );
    expect(points(result)).toEqual(Array.from({ length: 5 }, () => [-0.25, -0.5]));
    expect(result.skipped).toEqual(Array(4).fill("bad coordinates"));
    expect(result.notices.join()).toMatch(/"1 60 0": lines 2, 3, 4, 5\./);
  });

  test.each([
    "LAT_D,LAT_M,LON_D,LON_M,LAT_DD,LON_DD\n-33,27,-70,39,-33.45,-70.66",
    "LatD,LatM,LonD,LonM,site_lat,site_lon\n-33,27,-70,39,-33.45,-70.66",
    "lat_va,long_va,dec_lat_va,dec_long_va\n332700,0703936,-33.45,-70.66",
  ])("give way to decimal degrees in %j", (text) => expectSantiago(text));

  test.each([
    "lat_min,lon_min\n27,39",
    "LatM,LatS,LonM,LonS\n27.5,0,39.5,36",
    "Latitude Seconds,Longitude Seconds\n120420S,254376W",
    "lat_deg,lat_min,lon_deg\n33,27,70",
    "lat_deg,lat_sec,lon_deg,lon_sec\n33,27,70,3",
    "lat_deg,lat_xx,lon_deg,lon_xx\n33,27,70,3",
    "min,sec,lat,min,sec,lon\n27,0,33,39,36,70",
  ])("are never taken alone, as in %j", (text) => expectRefusal(read(text), /only part.*columns are.*`x` and `y`/));

  test("missing seconds are reported, and a row of totals is no place", async () => {
    const result = await read(
      "n,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\na,1,3,,S,2,6,0,W\nb,3,3,0,N,4,6,0,E\nTotal,4,6,0,,6,12,0,",
    );
    expect(points(result)).toEqual([
      [-2.1, -1.05],
      [4.1, 3.05],
    ]);
    expect(result.notices.join()).toMatch(/no seconds: line 2\..*totals: line 4\./);
  });

  test("without a sign or hemisphere, the notice gives the option that adds one", async () => {
    const text = "LatD,LatM,LonD,LonM\n33,27,70,39.6";
    expect((await read(text)).notices.join()).toMatch(/taken as east.*"LonD,LonM,W".*taken as north.*"LatD,LatM,S"/);
    await expectSantiago(text, { x: "LonD,LonM,W", y: "LatD,LatM,S" });
  });

  test("an option names one part for all, or lists exactly those to use", async () => {
    const text = "LatD,LatM,NS,LonD,LonM,EW\n33,27,S,70,39.6,W";
    await expectSantiago(text, { x: "LonD", y: "LatD" });
    await expectSantiago(text, { x: "LonM", y: "LatM" });
    await expectSantiago("a,b,c,d,e,f\n33,27,S,70,39.6,W", { x: "d, e, f", y: "a,b,c" });
    expect(points(await read(text, { x: "LonD,", y: "LatD," }))).toEqual([[70, 33]]);
    await expectRefusal(read(text, { x: "LonD,Minutes", y: "LatD" }), /no column "Minutes".*`x`/);
  });

  test("in Parquet too", async () => {
    const row = { town: "a", EW: "W", LatD: 33, LatM: 27, NS: "S", LonD: 70, LonM: 39.6 };
    const columnData = Object.entries(row).map(([name, value]) => ({ name, data: [value] }));
    const result = await readFiles({ "t.parquet": new Uint8Array(parquetWriteBuffer({ columnData })) });
    expect([points(result), result.features[0].properties]).toEqual([[SANTIAGO], { town: "a" }]);
    expect(result.notices.join()).toMatch(/"LatM" \(minutes\)/);
  });
});

describe("hemispheres", () => {
  test.each([
    "id,NS,lat,EW,lon\n1,S,33.45,W,70.66",
    "lat,lon,wind_dir,lon_dir,lat_dir\n33.45,70.66,N,w,s",
    "a,id,lat,lon,name,b\nSouth,1,33.45,70.66,x,West",
    "lat,lon,hemisphere\n33.45,70.66,SW",
    "lat,lon,hemisphere\n33.45,-70.66,Southern",
    "lat,lon,NS,EW\n-33.45,70.66,S,W",
    "lat,lon,lat_sign,lon_sign\n33.45,70.66,-,-1",
    "latitud,longitud,NS,EO\n33.45,70.66,Sur,O",
    "latitud,longitud\n33°27′S,70°39′36″O",
    "Latitud Sur,Longitud Oeste\n33.45,70.66",
    "South Latitude,West Longitude\n33.45,70.66",
  ])("are applied in %j", (text) => expectSantiago(text));

  test.each([
    "lat,lon,lat_min,lat_max,lon_min,lon_max\n45,8,44,46,7,9",
    "lat,lon,lat_s,lat_n\n45,8,44,46",
    "lat_s,lon_s\n45.0001,8.0001",
    "lat,lon,min,sec\n45,8,3,12",
    "'lat','lon'\n45,8",
    "x_m,y_m\n8,45",
    "Latitude (°N),Depth (m),Longitude (°E),Height (m)\n45,20,8,3",
    "lat,lon,direction\n45,8,S\n45,8,W",
    "lat,lon,size,wind_dir\n45,8,S,W",
    "lat,lon,sex,size\n45,8,W,S",
  ])("and parts are not seen in %j", async (text) => {
    expect(points(await read(text))[0].map(Math.round)).toEqual([8, 45]);
  });

  test("letters that contradict signed coordinates are about something else", async () => {
    expect(points(await read("lat,lon,ns,ew\n41.9,-87.6,S,E"))).toEqual([[-87.6, 41.9]]);
  });

  test("a lone column of W is not used, but named", async () => {
    const result = await read("lat,lon,direction\n45,8,W");
    expect([points(result), result.notices]).toEqual([[[8, 45]], [expect.stringContaining('"lon,direction"')]]);
  });

  test("O is told by the other letters, else by the language, else refused", async () => {
    const longitudes = async (text) => points(await read(text)).map(([x]) => x);
    expect(await longitudes("lat,lon,lat_dir,lon_dir\n1,2,N,O\n1,2,N,E")).toEqual([-2, 2]);
    expect(await longitudes("lat,lon,lat_dir,lon_dir\n1,2,N,O\n1,2,N,W")).toEqual([2, -2]);
    expect(await longitudes("Breitengrad,Längengrad\n47 N,8 O")).toEqual([8]);
    await expectRefusal(read("lat,lon,lat_dir,lon_dir\n1,2,N,O"), /line 2: .*west.*east.*"lon,W"/);
  });

  test("blank, contrary and unknown letters are reported", async () => {
    const result = await read("lat,lon,lat_dir,lon_dir\n1,2,S,W\n1,2,S,\n-1,2,N,E\n1,2,X,E");
    expect(result.skipped).toEqual(["bad coordinates"]);
    expect(result.notices.join()).toMatch(
      /east for having no hemisphere: line 3.*Kept negative.*line 4.*"1 X": line 5/,
    );
  });
});

describe("GPS logs and photos", () => {
  const [south, west] = [`"33 deg 27' 0.00"" S"`, `"70 deg 39' 36.00"" W"`];
  test.each([
    "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,HEIGHT\n1\0\0,T,090101,101010,33.450000S,070.660000W,5\0\0",
    "INDEX,VALID,LATITUDE,N/S,LONGITUDE,E/W\n1,SPS,-33.45,S,-70.66,W",
    "time,lat,ns,lon,ew\n1,3327.000,S,07039.600,W",
    "name,lat,lon\na,3327.000S,07039.600W",
    "name,lat,lon\na,332700S,0703936W",
    "ARPLatitude,ARPLatitudeS,ARPLongitude,ARPLongitudeS\n33-27-00.0S,120420.0S,070-39-36.0W,254376.0W",
    "position_lat,position_long\n-399074045,-843006637",
    "position_lat,position_long\n-33.45,-70.66",
    "latitudeE7,longitudeE7\n-334500000,-706600000",
    "Lat (rad),Lon (rad)\n-0.583812635,-1.233249649",
    "Lat (DD.MMSS),Lon (DD.MMSS)\n-33.27,-70.3936",
    "HOME.latitude,HOME.longitude,OSD.latitude,OSD.longitude\n-33.1,-70.1,-33.45,-70.66",
    `SourceFile,GPSLatitude,GPSLongitude\na,${south},${west}`,
    "GPSDestLatitude,GPSDestLongitude,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n1,2,33.45,South,70.66,West",
    "EXIF:GPSLatitude,EXIF:GPSLongitude,Composite:GPSLatitude,Composite:GPSLongitude\n33.45,70.66,-33.45,-70.66",
    "SourceFile,GPSPosition\na,-33.45 -70.66",
    "x,y,gpslatitude,gpslongitude\n0.1,0.2,-33.45,-70.66",
    "a;gps;_gps_latitude;_gps_longitude\n1;-33.45 -70.66 500 5;-33.45;-70.66",
    "a;location\n1;-33.45 -70.66 500.0 5.0",
  ])("are read from %j", (text) => expectSantiago(text));

  test("the s of 30s is seconds", async () => {
    expect(points(await read("lat,lon\n41d15m36s,8d15m36s W"))).toEqual([[-8.26, 41.26]]);
  });

  test("ddmm is told near 0, 0 by its zeros, and not guessed from size alone", async () => {
    expect(points(await read("lat,ns,lon,ew\n0015.0,N,00030.0,E"))).toEqual([[0.5, 0.25]]);
    expect(points(await read("lat,lon\n4807.038,1131"))).toEqual([[1131, 4807.038]]);
  });

  test("a log may take long to get its first fix", async () => {
    await expectSantiago(`t,lat,N/S,lon,E/W\n${"1,,,,\n".repeat(400)}2,3327.000,S,07039.600,W`);
    const result = await read(`position_lat,position_long\n${"0,0\n".repeat(400)}-399074045,-843006637`);
    expect(points(result).at(-1)).toEqual(SANTIAGO);
    expect(result.notices.join()).toMatch(/semicircles.*At 0, 0/);
  });

  test("a log in Parquet keeps its hemispheres, however late its first fix", async () => {
    const fix = { lat: "33.45", "N/S": "S", lon: "70.66", "E/W": "W" };
    const columnData = Object.entries(fix).map(([name, value]) => ({ name, data: [...Array(1100).fill(""), value] }));
    const result = await readFiles({ "t.parquet": new Uint8Array(parquetWriteBuffer({ columnData })) });
    expect(points(result)).toEqual([SANTIAGO]);
  });
});
