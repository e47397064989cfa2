import { byId, shapesOf, table, translations } from "./places.js";

/** Each state's FIPS code and postal abbreviation. */
const STATES = `01AL 02AK 04AZ 05AR 06CA 08CO 09CT 10DE 11DC 12FL 13GA 15HI 16ID 17IL 18IN 19IA 20KS 21KY 22LA 23ME 24MD
  25MA 26MI 27MN 28MS 29MO 30MT 31NE 32NV 33NH 34NJ 35NM 36NY 37NC 38ND 39OH 40OK 41OR 42PA 44RI 45SC 46SD 47TN 48TX 49UT
  50VT 51VA 53WA 54WV 55WI 56WY 60AS 66GU 69MP 72PR 78VI`;

const NAMES = table(`
  11: Washington, D.C. | Dist. of Columbia
  69: Northern Mariana Islands | Northern Marianas
  78: U.S. Virgin Islands | Virgin Islands
  02020: Anchorage Municipality
  02110: Juneau City and Borough
  02158: Wade Hampton
  02220: Sitka City and Borough
  02275: Wrangell City and Borough
  02282: Yakutat City and Borough
  11001: Washington
  12086: Dade
  46102: Shannon`);

/** The codes that these counties had before they were renamed. */
const FORMER_CODES = { "02158": "02270", 12086: "12025", 46102: "46113" };

export function unitedStates({ json, admin1 }) {
  const us = json("us-atlas/counties-10m.json");
  const [states, counties] = [us.objects.states.geometries, us.objects.counties.geometries];
  const statePlaces = states.map(({ id, properties: { name } }, shape) => {
    const postal = new RegExp(`${id}(\\w\\w)`).exec(STATES)[1];
    const known = admin1.find(({ properties }) => properties.iso_3166_2 === `US-${postal}`)?.properties ?? {};
    const codes = [id, postal, `US-${postal}`];
    const rarer = [...translations(known), known.abbrev];
    return { id, name, codes, names: NAMES[id], rarer, shapes: [shape], isOutlying: id > "56" || undefined };
  });
  const countyPlaces = counties.map(({ id, properties: { name } }, at) => {
    // Independent cities are numbered from 510, and several have a county's name.
    const isCity = /^(24|29|51)[5-9]/.test(id);
    return {
      id,
      name: isCity ? `${name} city` : name,
      parent: id.slice(0, 2),
      codes: [id, FORMER_CODES[id]],
      localCodes: [id.slice(2)],
      names: NAMES[id],
      rarer: isCity ? [name, `City of ${name}`] : [],
      shapes: [states.length + at],
    };
  });
  return {
    "us-states.places": byId(statePlaces),
    "us-counties.places": byId(countyPlaces),
    "us.shapes": shapesOf(us, [...states, ...counties]),
  };
}
