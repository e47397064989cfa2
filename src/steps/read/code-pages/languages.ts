import { loadIconv } from "../encoding.js";

/** How unlikely each character past ASCII is in one language, as the negative logarithm of its probability. */
export interface Language {
  script: "latin" | "alphabet" | "ideographs";
  /** Of a small letter. Undefined for one that the language lacks. */
  cost(letter: string): number | undefined;
}

/** `letters` run from common to rare, and their shares fall about evenly on a logarithmic scale. */
function spelledWith(script: Language["script"], letters: string): Language {
  const [fall, shareOfText] = script === "latin" ? [2, 0.15] : [3.5, 1];
  const weights = [...letters].map((_, rank) => Math.exp((-fall * rank) / letters.length));
  const total = weights.reduce((sum, weight) => sum + weight) / shareOfText;
  const costs = new Map([...letters].map((letter, rank) => [letter, Math.log(total / weights[rank])]));
  return { script, cost: (letter) => costs.get(letter) };
}

const latin = (...alphabets: string[]) => alphabets.map((letters) => spelledWith("latin", letters));
const alphabet = (...alphabets: string[]) => alphabets.map((letters) => spelledWith("alphabet", letters));

export const WESTERN = latin(
  "éèôâçêàîëûïùœÿ", // French
  "üöäßé", // German
  "áíóñéúü", // Spanish
  "ãáçéíóâêúôõà", // Portuguese
  "àèìòùé", // Italian
  "àèóíçòéúïü", // Catalan
  "ëéïèöü", // Dutch
  "äöåé", // Swedish, Finnish
  "øåæé", // Danish, Norwegian
  "ðáíóöúæþýéø", // Icelandic, Faroese
  "äõüöšž", // Estonian
  "ëç", // Albanian
);
export const CENTRAL = latin(
  "íáéřýěčšžůňúťďó", // Czech
  "áíčýšéžľúňťôóäďĺŕ", // Slovak
  "łóąęśżńćź", // Polish
  "áéöőóíüúű", // Hungarian
  "čšćžđ", // Croatian, Slovene
  "ăşţâî", // Romanian
);
export const TURKISH = latin("ıüşçğöâîéáóí");
export const BALTIC = latin("ėšųžūčąįę", "āēīšūņļķžčģ");
export const VIETNAMESE = latin("\u0301\u0300\u0323ôưâêơđà\u0309áă\u0303íóúìòùé");
export const CYRILLIC = alphabet(
  "аоеинрсклвтяудмпгбйьзычхшжцюфэщъё", // Russian, Bulgarian
  "аоніирвескьтлудмпязгбчйцхшжюїєфщґ", // Ukrainian
  "аоиенрсквтлјудпмгбзчшцжхћњљђфџ", // Serbian
  "аонірыескуялвдтмпзгбчйцьўхшжэюёф", // Belarusian
);
export const GREEK = alphabet("αοινρςετκλσίάμηπόυγδήέωύχβθφώζξψϊΐϋΰ");
export const HEBREW = alphabet("יוהלראתבמנשקדעםחןפסגטכצזךףץ");
export const ARABIC = alphabet("اليمونرةبتدسعكهقفحجشصطزخأغإىضثذئءظآؤ", "ايرندومهتبسلکشزگفخقعآجپحچصغطژضظذثئ");
export const THAI = alphabet("านรอกเงมัีลวย่บสด้ทิตะุคปหพแชขูจื็ไโ์ำใศธณึษภซถญผฐฟฉฮฝฎฏฑ๊๋ฒฬฆฤๆฯฌ");

/** Letters that no word starts or ends with, and letters that hardly stand anywhere but at one end. */
export const NEVER_FIRST = /[ßðğąęěůőűńňďťųėьыъςךםןףץةىะาำ\p{M}]/u;
export const NEVER_LAST = /[õûñ]/;
export const ONLY_FIRST = /þ/;
export const ONLY_LAST = /[ςךםןףץةى]/;
export const VOWEL = /[aeiouyà-æè-ïò-öø-ýÿœāăąēėęěīįıőūůűųơưаеёиоуыэюяієїαεηιουωάέήίόύώ]/;
export const CONSONANT = /[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}]/u;

/**
 * Each East Asian standard keeps its everyday characters in one range of codes, which `isEveryday` tests.
 * `frequent` are the commonest in names of places.
 */
function ideographs(frequent: string, isEveryday: (character: string) => boolean): Language {
  return {
    script: "ideographs",
    cost(character) {
      if (frequent.includes(character)) return 5.5;
      if (isEveryday(character)) return 8.5;
      return /[\p{sc=Han}\p{sc=Hangul}\uff01-\uff5e\u3000-\u3015]/u.test(character) ? 12 : undefined;
    },
  };
}

function coded(encoding: string, first: number, last: number, leastTrail = 0xa1): (character: string) => boolean {
  return (character) => {
    const [lead, trail] = loadIconv().encode(character, encoding);
    return lead >= first && lead <= last && trail >= leastTrail;
  };
}

const kanji = ideographs(
  "市町村県区郡都府道山川田島大中東西南北上下野原本小井丁目駅線高松崎沢谷新橋学校公園、。　",
  coded("euc-jp", 0xb0, 0xcf),
);
export const JAPANESE: Language[] = [
  {
    script: "ideographs",
    cost: (letter) => (/[ぁ-んァ-ヶー・々]/.test(letter) ? 5 : /[ｦ-ﾟ]/.test(letter) ? 5.5 : kanji.cost(letter)),
  },
];
export const SIMPLIFIED_CHINESE = [
  ideographs("市县省区镇乡村街道路山河江湖州城东西南北中大新安阳家平海门国尔斯亚拉克的，。", coded("gbk", 0xb0, 0xd7)),
];
export const TRADITIONAL_CHINESE = [
  ideographs(
    "市縣省區鎮鄉村里街道路山河港湖州城東西南北中大新安台臺平海門國爾斯亞拉克的，。",
    coded("big5", 0xa4, 0xc6, 0x40),
  ),
];
export const KOREAN = [
  ideographs(
    "시군구동읍면리도로길산천주남북서대성강원경광부전정양안장신화수상중평포학교공역이아스가라한국",
    coded("cp949", 0xb0, 0xc8),
  ),
];
