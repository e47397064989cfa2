import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { expectRefusal, readFiles } from "../../support/read.js";
import { dbf, shape, shapefile } from "../../support/shapefile.js";

const RUSSIAN = "Новгород Тверь Псков Рязань Калуга Курск Брянск Вологда";
const JAPANESE = "札幌市 仙台市 名古屋市 いわき市 広島県 長野県 熊本城 那覇空港";
const POLISH = "Łódź Poznań Gdańsk Białystok Częstochowa Elbląg Świnoujście Wałbrzych";
const GERMAN = "Zürich München Köln Gießen Düsseldorf Nürnberg Göttingen Lübeck";
const NAMES = [
  ["shift_jis", JAPANESE],
  ["euc-jp", JAPANESE],
  ["gbk", "武汉市 成都市 西安市 苏州市 黑龙江省 云南省 朝阳区 昆明"],
  ["big5", "臺北市 高雄市 花蓮縣 新竹縣 宜蘭 屏東 基隆港 嘉義"],
  ["cp949", "서울특별시 부산 대구 인천 제주도 수원시 강릉 춘천"],
  ["windows-1251", RUSSIAN],
  ["windows-1251", RUSSIAN.toUpperCase()],
  ["cp866", RUSSIAN],
  ["koi8-u", RUSSIAN],
  ["windows-1253", "Κέρκυρα Ρόδος Καλαμάτα Σπάρτη Ναύπλιο Καβάλα Ξάνθη Τρίπολη"],
  ["windows-1255", "ירושלים חיפה אשדוד נתניה אילת טבריה רחובות חולון"],
  ["windows-1256", "القاهرة الرياض بغداد دمشق بيروت تونس الرباط الدوحة"],
  ["windows-874", "กรุงเทพมหานคร เชียงใหม่ ภูเก็ต ขอนแก่น สงขลา ระยอง ลำปาง น่าน"],
  ["windows-1250", POLISH],
  ["iso-8859-2", POLISH],
  ["windows-1250", "Plzeň Přerov Děčín Třebíč Kroměříž Havířov Břeclav Příbram"],
  ["windows-1250", "Győr Pécs Gödöllő Nagykőrös Hódmezővásárhely Mezőtúr Kőszeg Fertőd"],
  ["windows-1254", "İstanbul İzmir Eskişehir Muğla Şanlıurfa Diyarbakır Elazığ Aydın"],
  ["windows-1257", "Šiauliai Klaipėda Panevėžys Marijampolė Mažeikiai Kėdainiai Tauragė Plungė"],
  ["cp850", GERMAN],
];
const WESTERN = [
  GERMAN,
  "ORLÉANS NÎMES BESANÇON SÈTE ANGOULÊME",
  "Þingvellir Ísafjörður Mýrdalur Borðeyri Sauðárkrókur",
  "Tromsø Ærø Bodø Ålesund Næstved",
  "Forlì Cantù Cefalù Nardò Città",
  "São Jõhvi Coruña Malmö Liège Korçë Tromsø Forlì Reykjavík",
  "m² °C µg/m³ £5 ½ © O’Hare “Oak” – Nº4",
  "Å",
  "Göyçay",
];

const namesOf = ({ features }) => features.map(({ properties }) => properties.name).join(" ");
const table = (text, encoding, languageByte) => {
  const rows = text.split(" ").map((name) => [iconv.encode(name, encoding)]);
  const dots = rows.map(() => shape(1, [[[1, 2]]]));
  return shapefile("a", dots, dbf([["name", "C", 40]], rows, { languageByte }));
};
const csv = (text, encoding) => ({
  "a.csv": iconv.encode(`lat,lon,name\n1,2,${text.replaceAll(" ", "\n1,2,")}\n`, encoding),
});

describe.each([
  ["a shapefile that names none", table],
  ["a shapefile marked as Western", (text, encoding) => table(text, encoding, 0x57)],
  ["a CSV file", csv],
])("the code page of %s", (_, write) => {
  test.each(NAMES)("is found to be %s for %s", async (encoding, text) => {
    const result = await readFiles(write(text, encoding));
    expect(namesOf(result)).toBe(text);
    expect(result.notices).toEqual([expect.stringMatching(new RegExp(`${encoding} gives.*--encoding`))]);
  });

  test.each(WESTERN)("stays Western for %s", async (text) => {
    expect(namesOf(await readFiles(write(text, "windows-1252")))).toBe(text);
  });
});

test("one word is too little to overrule a mark, or to read a CSV file by", async () => {
  const marked = await readFiles(table("Тверь", "cp1251", 0x57));
  expect([namesOf(marked), marked.notices]).toEqual([
    "Òâåðü",
    [expect.stringMatching(/but windows-1251 gives "Тверь"/)],
  ]);
  await expectRefusal(readFiles(csv("Тверь", "cp1251")), /cannot be told.*windows-1251 gives "Тверь"/);
  const unmarked = await readFiles(table("Тверь", "cp1251"));
  expect([namesOf(unmarked), unmarked.notices]).toEqual(["Тверь", [expect.stringMatching(/\(but .* gives/)]]);
});
