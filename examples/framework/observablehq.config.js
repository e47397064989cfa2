import { followData } from "tilestage/loaders";

export default followData({ root: "src", globalStylesheets: [] });
