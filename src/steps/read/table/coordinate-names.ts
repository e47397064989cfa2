import type { Axis } from "./axis.js";
import { wordSet, wordsOf } from "./words.js";

/** Families of names, the surest first. Only those in `degrees` promise longitude and latitude. */
export const FAMILIES = [
  {
    degrees: true,
    x: wordSet(`longitude lon lng long longitud longitudine longtitude longitute längengrad laengengrad lengtegraad
      lengdegrad længdegrad pituusaste hosszúság boylam bujur долгота довгота 经度 經度 経度 경도 intptlon intptlong`),
    y: wordSet(`latitude lat latitud latitudine lattitude latitute breitengrad breedtegraad breddegrad leveysaste
      szélesség enlem lintang широта 纬度 緯度 위도 intptlat`),
  },
  {
    degrees: false,
    x: wordSet("x xcoord xcoordinate coordx xlong easting eastings rechtswert ostwert oseast"),
    y: wordSet("y ycoord ycoordinate coordy ylat northing northings hochwert nordwert osnrth"),
  },
  // These also mean length, width and the like.
  {
    degrees: false,
    x: wordSet("east e ost este est leste øst öst itä länge laenge długość dlugosc délka"),
    y: wordSet("north n nord norte pohjoinen breite szerokość šířka"),
  },
];

/** Words that may stand beside a coordinate's name without changing whose coordinate it is. */
export const FILLER = wordSet(`wgs 84 4326 epsg etrs 89 nad 83 dd dec decimal deg degree degrees grad gps geo geographic
  geografische geographische geograficzna zeměpisná coord coords coordinate coordinates coordenada coordonnée koord
  koordinate point pos position location utm bng osgb lv 95 in m`);

export interface CoordinateName {
  axis: Axis;
  degrees: boolean;
  /** Lower is surer. */
  rank: number;
  /** The rest of the name, which its partner shares: "pickup" for pickup_latitude. */
  owner: string;
}

/** The ways in which a column's name could be that of a coordinate. */
export function readCoordinateName(name: string): CoordinateName[] {
  const whole = wordsOf(name);
  const unbracketed = wordsOf(
    name
      .normalize("NFKC")
      .replace(/\([^()]*\)|\[[^[\]]*\]|°\s*[NESW]\b|(?<=[ _])(north|south|east|west|[NESW])$/gi, " "),
  );
  const found: CoordinateName[] = [];
  FAMILIES.forEach((family, index) => {
    for (const axis of ["x", "y"] as const) {
      for (const parts of [unbracketed, whole]) {
        const at = parts.findIndex((word) => family[axis].has(word));
        if (at < 0) continue;
        const owner = parts.filter((word, other) => other !== at && !FILLER.has(word) && word !== axis).join(" ");
        // merge_x and merge_y are what a join in pandas or R calls clashing columns.
        const isDoubtful =
          owner !== "" && (index === 2 || (parts[at].length === 1 && !/\d|cent|map|grid|gis/.test(owner)));
        if (isDoubtful) continue;
        const rank = index === 2 ? 4 : index + (owner ? 2 : 0);
        found.push({ axis, degrees: family.degrees, rank, owner });
        break;
      }
    }
  });
  return found;
}

/** For a column that may hold both coordinates: the axis that its name puts first, or "unknown". */
export function readPairName(name: string): Axis | "unknown" | undefined {
  const key = wordsOf(name).join("");
  // Opendatasoft's exports have geo_point_2d, latitude first.
  if (/lat(itude?)?(and)?(lon|lng)|geopoint/.test(key)) return "y";
  if (/(lon|lng|long|longitude?)(and)?lat|^(coord[a-z]*)?xy$/.test(key)) return "x";
  return /coord|koord|locat|localis|position|gps|standort|ubicac|координат|坐标|座標|^geo$|^point$/.test(key)
    ? "unknown"
    : undefined;
}
